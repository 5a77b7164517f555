function [values, first, place] = zbl_unique(x, varargin)
  % unique(x, 'stable'), whose third output Octave leaves empty.
  [values, first] = unique(x, varargin{:});
  first = first(:);
  if any(strcmp(varargin, 'rows'))
    [~, place] = ismember(x, values, 'rows');
  else
    [~, place] = ismember(x(:), values);
  end
end
