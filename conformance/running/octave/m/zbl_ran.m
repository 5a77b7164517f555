function holds = zbl_ran(at, turns, how)
  % Count that a block began. `at` indexes a table of lines by files, and a marked run starts by giving that table's
  % size. With no argument, report the counts, and say how the variables are to be given: 0 if the run is not marked.
  persistent counts = [];
  persistent left = 0;
  persistent holding = 0;
  if nargin == 1
    counts(at)++;
    if --left < 0, error('zbl_turn'); end
  elseif nargin == 3
    counts = zeros(at);
    left = turns;
    holding = how;
  else
    mlock();
    [lines, files, times] = find(counts);
    if any(times), printf('\036ran%s\n', sprintf(' %d', [files(:) - 1, lines(:), times(:)].')); end
    holds = holding;
    counts = [];
    holding = 0;
  end
end
