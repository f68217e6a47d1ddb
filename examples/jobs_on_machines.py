"""The third: a job holds some of a machine's 32 cores for a time, and a color is a machine."""

from pathlib import Path

from simulator import color

jobs = Path(__file__).with_name("data") / "jobs.csv"

booked = color(jobs, "first-fit", capacity=32)
best = color(jobs, "offline", capacity=32)
print("machines as booked:", booked.assignment.tolist())
print(f"{booked.colors} machines as booked, {best.colors} with hindsight")
