function zbl_prepare()
  % Put the stand-ins first, and load now what every run would otherwise load for itself.
  root = getenv('ZBUSLAB_ROOT');
  warning('off', 'all');
  missing_function_hook('');  % it takes 17 ms for each undefined name
  crash_dumps_octave_core(false);
  for folder = strsplit(path(), pathsep())
    if ~isempty(regexp(folder{1}, '(octave_kernel|oct2py)$', 'once')), rmpath(folder{1}); end
  end
  builtin('addpath', [root '/lib']);
  builtin('cd', [root '/scratch/work']);
  ignore_function_time_stamp('all');
  for name = {'zbl_ask', 'zbl_send', 'zbl_finish', 'zbl_snapshot', 'zbl_run', 'input', 'ispc', 'setenv', ...
              'zbl_prefer', 'zbl_report', 'zbl_round', 'zbl_shadow', 'zbl_turn', 'zbl_v', 'zbl_at', 'zbl_over', 'zbl_setenv', ...
              'zbl_from', 'zbl_give', 'clc', 'close', 'blkdiag', 'deal', 'isequal', 'fliplr', 'setdiff'}
    nargin(name{1});
  end
  zbl_t();
  zbl_keep();
  zbl_ran();
  evalc('name = 1, disp(1)');
  ismember(1, unique([1 2]));
  num2str(repmat(1i, 1, 2));
end
