"""One thing counts once.

Different individuals are different things. So if a keyword, a table and a data set each made a thing for the same dog,
`depicts min 3 Dog` would be a wrong yes. Whoever is about to add a thing to a picture asks here whether it is there.

| The evidence                             | Ask                            | It goes with                                |
|------------------------------------------|--------------------------------|---------------------------------------------|
| a keyword                                | `tags.thing_for_keyword`       | any thing of the class, or a vaguer one     |
| a table's list of tags                   | `tags.match_list`              | as many such things as the list repeats it  |
| a box that a person draws                | `boxes.undrawn_tag`            | a tag of that very class without a box      |
| a face from a photo manager              | `boxes.region_at_face`         | a region in nearly the same place           |
| a data set's annotations                 | `boxes.Pairing`                | a box in the same place, or else a tag      |
| a detector's boxes                       | `detections.unmatched`         | any tag of the class that it could be       |
| an imported person beside a named one    | `stand_ins.settle`             | the named one, for as long as they are there|

They differ because the evidence does: a person who draws a second dog means a second dog, and a detector may not.
`rules` holds what they share.
"""
