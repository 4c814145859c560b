# Four cities in a ring, with a second, cheaper link between two of them.
Creator "a test [with brackets]"
graph [
  label "Ring"
  node [ id 10 label "Zürich" Latitude 47.4 Longitude 8.5 ]
  node [ id 11 label "Köln" Latitude 50.9 Longitude 7.0 ]
  node [ id 12 label "Den Haag" Latitude 52.1 Longitude 4.3 ]
  node [ id 13 label "Lyon" ]
  edge [ source 10 target 11 cost 9 ]
  edge [ source 11 target 12 cost 2.5 ]
  edge [ source 12 target 13 cost 1200 ]
  edge [ source 13 target 10 cost 0 ]
  edge [ source 11 target 10 cost 4.4 ]
]
