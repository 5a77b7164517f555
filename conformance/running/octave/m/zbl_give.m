function same = zbl_give(place, name, x, varargin)
  % Report what the script gives out, at full precision, down to the matrices and the text that it is made of.
  if nargin < 3, x = []; end
  if nargout, same = x; end
  if isempty(x)
    return
  elseif isnumeric(x) || islogical(x)
    x = full(double(x));
    if ndims(x) > 2, x = permute(x, ndims(x):-1:1)(:); end
    flat = x.'(:);
    shape = size(x);
    if numel(x) > 1e5  % MAX_GIVEN in guest/giving.py
      flat = flat(1:ceil(numel(x) / 1e5):end);
      shape = size(flat);
      name = [name '~'];
    end
    if iscomplex(flat), flat = [real(flat), imag(flat)].'(:); end
    printf('\036value %s %s %d %d %s\n', place, name, shape, base64_encode(flat));
  elseif ischar(x) || isa(x, 'string')
    zbl_from(place);
    puts([char(x), "\n"(ones(rows(char(x)), 1), 1)].'(:).');
  elseif isstruct(x)
    for each = x(:).'
      for [value, field] = each
        zbl_give(place, [name '.' regexprep(field, '\s', '_')], value);
      end
    end
  elseif iscell(x)
    for r = 1:rows(x)
      for c = 1:columns(x)
        if isvector(x), part = name; else, part = sprintf('%s.%d', name, c); end
        zbl_give(place, part, x{r, c});
      end
    end
  elseif isa(x, 'table')
    for c = 1:size(x, 2)
      zbl_give(place, sprintf('%s.%d', name, c), x{:, c});
    end
  end
end
