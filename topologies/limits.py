"""The stated limits, which keep a run within 2 GB and its counters within 64 bits."""

from topologies.errors import LimitError

NODES = 1_000
CHANNELS = 1_000_000
LINK_CHANNELS = 40_000_000  # links x channels of one run
LIVE_CONNECTIONS = 4_194_304
REQUESTS = 100_000_000_000
WARMUP_REQUESTS = 1_000_000_000
REPLICATIONS = 10_000
RARE = 1e-5  # a plan for a target below it uses --splitting unasked
RAREST = 1e-15  # the blocking that --splitting measures
SERVICE_CLASSES = 64
LEAST_LOSS_POINTS = 2_500  # distinct end points in `color`
CIRCUITS = 30_000  # in a design, in its last year
DESIGN_NODES = 200  # at which circuits end
EQUIPPED_NODES = 100  # of a design with transponders, amplifier sites aside
GSNR_KM = 50_000  # of a line with --gsnr
FUTURES = 100_000
ORDERS = 400_000  # in one future
ALL_ORDERS = 500_000_000  # over all futures
PLACEMENT_NODES = 100  # of a line on which a plan places switches
MOVES = 32  # for one request
LANE_CHANGE_TRIES = 1_000  # of cores in later sections, for one place in a request's first
MODULATIONS = 15
TYPES = 64  # in a catalog of transponders
SLOTS = 100_000  # of the flexible grid, over all fibers
FLEX_RATE = 10_000  # Gb/s
SWEEP_POINTS = 10_000
REPLAY_REQUESTS = 5_000
REPLAY_CONNECTIONS = 3_000  # live at once
REPLAY_CELLS = 100_000  # links x channels
PAGE_REQUESTS = 1_000_000_000  # of a set length, that one click on the page may start
PAGE_POINTS = 200  # of a sweep there
PAGE_JOBS = 6  # at once, over all tabs
PAGE_SECONDS = 600  # after which any work there is ended
STATE_BYTES = 800_000_000
TABLE_BYTES = 250_000_000
TABLE_ROWS = 4_000_000
TABLE_CELLS = 25_000_000
DOCUMENT_BYTES = 20_000_000  # workbooks, graph files and scenario files, which are read whole


def require_within(amount: float, limit: int, what: str, fix: str = "") -> None:
    """Raise `LimitError` when `amount` of `what` is more than `limit`."""
    if amount > limit:
        shown = f"{amount:,.0f}" if amount < 1e18 else "more than 1e18"
        raise LimitError(f"{shown} {what} is past the limit of {limit:,}. {fix}".strip())
