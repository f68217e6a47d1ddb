"""The algorithms that choose a channel, one to a file.

- `table`: their names, and what each needs
- `adamy_erlebach`, `kierstead_trotter`, `narayanaswamy`: built for the worst case
- `first_fit`, `best_fit`, `by_usage`, `random_fit`, `least_loss`: greedy
- `guarded`: a greedy policy with a guarantee
- `given`: carries out the choice of a policy written in Python
"""
