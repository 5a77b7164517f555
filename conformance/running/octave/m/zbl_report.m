function zbl_report(variables)
  % Report the variables, and the trace so far.
  zbl_keep();
  how = zbl_ran();
  if ~ischar(how)
    zbl_send('held', variables);
  elseif ~isempty(how)
    for [x, name] = variables
      zbl_give([how ' 0 0'], name, x);
    end
  end
  zbl_t();
end
