function zbl_fprintf(varargin)
  % What is written to a file is given out too.
  fprintf(varargin{:});
  if nargin > 1 && isnumeric(varargin{1}) && varargin{1} ~= 1, fprintf(varargin{2:end}); end
end
