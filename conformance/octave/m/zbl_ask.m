function answer = zbl_ask(prompt, kind)
  % Put a question to the harness, and wait for its answer: a length in 8 characters, then the text.
  persistent file = getenv('ZBUSLAB_ANSWER');
  persistent piped = ~isempty(getenv('ZBUSLAB_PIPED'));
  puts([prompt "\036ask " kind "\n"]);
  fflush(stdout);
  while (source = fopen(file, 'r')) < 0
    builtin('pause', 0.001);
  end
  answer = fgets(source, str2double(fgets(source, 8)));
  fclose(source);
  if ~piped, unlink(file); end
end
