function zbl_from(place)
  % Say which statement the text that follows comes from.
  puts(["\036from " place "\n"]);
end
