"""The functions that a script gets in place of Octave's own: those in `m`, and the one-liners here."""

import shutil
from pathlib import Path

# With no screen and nobody waiting, these do nothing.
_IDLE = """addpath cd chdir imread imwrite audiowrite savefig hgsave exportgraphics dbstop dbclear savepath
area axes axis bar bar3 barh beep box cla clc clf close colorbar colormap compass contour diary drawnow
errordlg figure fill fplot gca gcf gplot grid heatmap helpdlg hist histogram hold home image imagesc imshow
keyboard legend line loglog mesh more msgbox nexttile pause pie plot plot3 polar polarplot print quiver rectangle
restoredefaultpath saveas
scatter semilogx semilogy set sgtitle shg spy stairs stem subplot surf text tiledlayout title uitable uiwait warndlg
waitbar waitforbuttonpress writecell writematrix writetable xlabel xlim xlswrite xticklabels xticks ylabel ylim
yticklabels yticks zlabel
animatedline addpoints annotation camlight caxis clabel clim contourf daspect datetick ezplot feather gtext
lighting linkaxes meshc patch pbaspect pcolor polarscatter quiver3 scatter3 shading stem3 subtitle surfc view
waterfall xline xtickangle yline yyaxis zlim"""
_ALIASES = {
    "exit": "zbl_finish(evalin('caller', 'zbl_snapshot()'))",
    "quit": "zbl_finish(evalin('caller', 'zbl_snapshot()'))",
    "setenv": "zbl_setenv(varargin{:})",
    "putenv": "zbl_setenv(varargin{:})",
    "__makeinfo__": "varargout = {varargin{1}, 0}",  # Octave words some errors with this, and it runs a program
    "zbl_chosen": "varargout = {varargin{1}, './', 1}",
    "compose": "varargout = {sprintf(varargin{:})}",
    "strlength": "varargout = {cellfun('length', cellstr(varargin{1}))}",
    "radtodeg": "varargout = {rad2deg(varargin{1})}",
    "degtorad": "varargout = {deg2rad(varargin{1})}",
    "istable": "varargout = {isa(varargin{1}, 'table')}",
    "readmatrix": "varargout = {zbl_cells(varargin{:})}",
    "table2array": "varargout = {double(varargin{1})}",
    "height": "varargout = {size(varargin{1}, 1)}",
    "width": "varargout = {size(varargin{1}, 2)}",
    "convertCharsToStrings": "varargout = cellfun(@string, varargin, 'UniformOutput', false)",
    "convertStringsToChars": "varargout = cellfun(@char, varargin, 'UniformOutput', false)",
    "contains": "varargout = {~cellfun('isempty', strfind(cellstr(varargin{1}), char(varargin{2})))}",
    "rmmissing": "x = varargin{1}; if isrow(x), varargout = {x(~isnan(x))}; "
    "else, varargout = {x(~any(isnan(x), 2), :)}; end",
}

# Against accidents, with fopen.m and save.m. Octave's other ways of writing and deleting are made from these.
_GUARDS = {
    # The copies of a script's own files stay, even through `delete *.m`.
    "unlink": "name = zbl_inside(varargin{1}); varargout = {0, ''}(1:nargout); "
    "if isempty(regexp(name, '\\.m$', 'once')), [~] = builtin('unlink', name); end",
    "rmdir": "varargout = {true, '', ''}(1:nargout)",
    "__mkdir__": "[varargout{1:nargout}] = builtin('__mkdir__', zbl_inside(fullfile(varargin{:})))",
    "copyfile": "zbl_copy(varargin{1:2}); varargout = {true, '', ''}(1:nargout)",
    "movefile": "cellfun(@unlink, zbl_copy(varargin{1:2})); varargout = {true, '', ''}(1:nargout)",
    "rename": "cellfun(@unlink, zbl_copy(varargin{1:2})); varargout = {0, ''}(1:nargout)",
    # With no result wanted it is for the screen, as in system('cls').
    **{name: f"if nargout, zbl_barred('{name}', varargin{{:}}); end" for name in ("system", "unix", "dos")},
}
_BARRED = """exec perl popen popen2 python edit open web ftp urlread urlwrite webread webwrite
link symlink mkfifo mkstemp history_write bzip2 gzip tar zip unpack"""


def write(folder: Path) -> None:
    shutil.copytree(Path(__file__).with_name("m"), folder)
    bodies = dict.fromkeys(_IDLE.split(), "varargout = repmat({struct()}, 1, nargout)") | _ALIASES | _GUARDS
    bodies |= {name: f"zbl_barred('{name}', varargin{{:}})" for name in _BARRED.split()}
    for name, body in bodies.items():
        (folder / f"{name}.m").write_text(f"function varargout = {name}(varargin)\n  {body};\nend\n", "ascii")
