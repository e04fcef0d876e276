from contentlayer.counting.stand_ins import pair as pair  # MOVED
from contentlayer.counting.stand_ins import settle as settle  # MOVED
from contentlayer.provenance import maker as maker  # MOVED
