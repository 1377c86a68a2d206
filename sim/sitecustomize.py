# Python loads this before icebox_vlog, which then prints the same text in a quarter of the time.
# If it fails, Python says so and runs icebox_vlog as it is.
import functools, gc, os, sys

sys.path.insert(0, os.path.dirname(os.path.realpath(sys.argv[0])))
import icebox

gc.disable()
Chip, Tile = icebox.iceconfig, icebox.tileconfig
expand_net = Chip.expand_net


def expand_net_at_once(chip, segment):
    # Each segment of a global net has all the others as its neighbours, so one step finds them.
    is_global = segment[2].startswith("glb_netwk_")
    return chip.follow_net(segment) | {segment} if is_global else expand_net(chip, segment)


@functools.cache
def tile_with(rows):
    tile = Tile(rows)
    tile.match = tile.bits.issuperset
    return tile


Chip.expand_net = functools.cache(expand_net_at_once)
# Most tiles are empty, and so the same.
icebox.tileconfig = lambda rows: tile_with(tuple(rows))
