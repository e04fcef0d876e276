"""The drawn pictures. Everybody in them is made up."""

from sample_collection.drawing import figures as f
from sample_collection.drawing.backdrops import AUTUMN, DAY, NIGHT, SUNSET, WINTER, bay, beach, lake, park, room, street
from sample_collection.drawing.scene import Put, Scene
from sample_collection.labels import Progress

COMPLETE, PEOPLE, PARTLY, UNTOUCHED = Progress.COMPLETE, Progress.PEOPLE, Progress.PARTLY, Progress.UNTOUCHED

COPIED = "ball-game"
"""The scene that is also there at half its size, untagged."""

# fmt: off
SCENES = (
    Scene("autumn-walk", "2023-10-21 15:10", park, AUTUMN, COMPLETE, [
        Put(f.ALICE, 105, 184), Put(f.BOB, 150, 186, flip=True), Put(f.REX, 210, 188, flip=True),
    ]),
    Scene("ball-game", "2023-05-14 11:05", park, DAY, COMPLETE, [
        Put(f.REX, 105, 182, 1.9), Put(f.BALL, 185, 184, 1.7),
    ]),
    Scene("beach-dogs", "2023-07-09 10:20", beach, DAY, COMPLETE, [
        Put(f.GULL, 150, 45), Put(f.SPANIEL, 105, 186, 1.6), Put(f.HOUND, 200, 188, 1.6, flip=True),
    ]),
    Scene("beach-friends", "2023-07-09 14:45", beach, DAY, COMPLETE, [
        Put(f.ALICE, 100, 186), Put(f.BOB, 150, 188), Put(f.CLEO, 198, 186, flip=True),
    ]),
    Scene("beach-sunset", "2023-07-09 20:50", beach, SUNSET, PEOPLE, [
        Put(f.RED_BOAT, 205, 128, 0.7, tagged=False), Put(f.ALICE, 115, 186), Put(f.BOB, 160, 186, flip=True),
    ]),
    Scene("box-mystery", "2024-02-03 16:00", room, AUTUMN, PARTLY, [
        Put(f.HIDER, 150, 186, 1.9),
    ]),
    Scene("cat-nap", "2023-11-12 13:30", room, DAY, COMPLETE, [
        Put(f.MISO, 135, 186, 2.4), Put(f.BALL, 195, 187),
    ]),
    Scene("city-night", "2023-12-15 21:40", street, NIGHT, PARTLY, [
        Put(f.GINGER, 70, 165, 1.4), Put(f.MINT_CAR, 195, 194, tagged=False),
    ]),
    Scene("corner-shop", "2024-03-08 09:15", street, DAY, PEOPLE, [
        Put(f.ALICE, 60, 164, 1), Put(f.BOB, 98, 164, 1),
        Put(f.STRANGER, 140, 164, 1, flip=True), Put(f.RED_CAR, 228, 195, 1.2, tagged=False),
    ]),
    Scene("dog-at-dusk", "2023-08-19 20:30", beach, SUNSET, COMPLETE, [
        Put(f.GULL, 95, 50), Put(f.HOUND, 150, 186, 2),
    ]),
    Scene("duck-pond", "2024-04-20 10:00", lake, DAY, COMPLETE, [
        Put(f.DUCK, 85, 152, 1.6), Put(f.DUCK, 145, 160, 1.4), Put(f.DUCK, 215, 150, 1.6, flip=True),
    ]),
    Scene("evening-in", "2024-01-19 20:15", room, NIGHT, PEOPLE, [
        Put(f.ALICE, 115, 186, 1.5), Put(f.BOB, 175, 186, 1.5, flip=True), Put(f.MISO, 235, 190, 1.4, tagged=False),
    ]),
    Scene("first-snow", "2024-01-13 11:25", park, WINTER, COMPLETE, [
        Put(f.HOUND, 150, 184, 2, flip=True),
    ]),
    Scene("garden-party", "2024-06-15 16:30", park, DAY, PEOPLE, [
        Put(f.CLEO, 70, 184), Put(f.ALICE, 120, 188),
        Put(f.NEIGHBOUR, 180, 186, flip=True), Put(f.BOB, 230, 184, flip=True),
    ]),
    Scene("harbour-gulls", "2023-07-11 09:40", bay, DAY, COMPLETE, [
        Put(f.RED_BOAT, 150, 178, 1.6), Put(f.GULL, 135, 42), Put(f.GULL, 195, 62, 1, flip=True),
    ]),
    Scene("home-alone", "2024-03-02 12:10", room, SUNSET, PEOPLE, [
        Put(f.REX, 110, 188, 1.9), Put(f.MISO, 205, 188, 1.8, flip=True),
    ]),
    Scene("lake-morning", "2023-09-03 07:45", lake, AUTUMN, COMPLETE, []),
    Scene("lake-walk", "2023-09-03 17:20", lake, SUNSET, PARTLY, [
        Put(f.ALICE, 90, 192, 1.2), Put(f.BOB, 135, 192, 1.2, flip=True), Put(f.DUCK, 220, 155, tagged=False),
    ]),
    Scene("lighthouse", "2023-07-12 22:35", bay, NIGHT, COMPLETE, [
        Put(f.BLUE_BOAT, 150, 175, 1.4),
    ]),
    Scene("moonlit-park", "2023-08-30 23:00", park, NIGHT, PARTLY, [
        Put(f.SPANIEL, 150, 184, 1.9),
    ]),
    Scene("morning-run", "2024-05-05 08:05", park, DAY, PARTLY, [
        Put(f.REX, 115, 186, 1.6), Put(f.CLEO, 190, 186, flip=True, tagged=False),
    ]),
    Scene("new-puppy", "2024-02-24 15:00", room, WINTER, UNTOUCHED, [
        Put(f.BOB, 110, 188, 1.5), Put(f.SPANIEL, 180, 188, 1.2, flip=True),
    ]),
    Scene("red-car", "2024-04-06 13:00", street, AUTUMN, COMPLETE, [
        Put(f.RED_CAR, 150, 195, 2.1),
    ]),
    Scene("regatta", "2023-07-15 15:30", bay, AUTUMN, PARTLY, [
        Put(f.BLUE_BOAT, 110, 165, 1.1), Put(f.RED_BOAT, 195, 186, 1.5), Put(f.SOME_ANIMAL, 165, 45),
    ]),
    Scene("sail-home", "2023-07-15 20:55", bay, SUNSET, COMPLETE, [
        Put(f.BLUE_BOAT, 150, 180, 1.6, flip=True), Put(f.GULL, 170, 40, 1.2, flip=True),
    ]),
    Scene("seaside-stroll", "2024-08-10 18:00", beach, AUTUMN, UNTOUCHED, [
        Put(f.ALICE, 120, 186), Put(f.BOB, 170, 186, flip=True), Put(f.GULL, 215, 50),
    ]),
    Scene("snow-day", "2024-01-14 14:10", lake, WINTER, COMPLETE, [
        Put(f.ALICE, 125, 193), Put(f.BOB, 175, 193, flip=True),
    ]),
    Scene("street-dog", "2024-05-18 17:45", street, SUNSET, PEOPLE, [
        Put(f.SPANIEL, 90, 166, 1.6), Put(f.MINT_CAR, 220, 196, flip=True, tagged=False),
    ]),
    Scene("sunset-hills", "2023-10-01 19:05", park, SUNSET, UNTOUCHED, [
        Put(f.HOUND, 175, 184, 1.7, flip=True),
    ]),
    Scene("two-cats", "2024-06-01 10:30", street, WINTER, COMPLETE, [
        Put(f.GINGER, 115, 166, 1.8), Put(f.MISO, 185, 166, 1.8, flip=True),
    ]),
)
# fmt: on
