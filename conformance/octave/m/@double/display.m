function display(x, varargin)
  name = inputname(1);
  if isempty(name), name = 'ans'; end
  zbl_send('shown', struct(name, x));
end
