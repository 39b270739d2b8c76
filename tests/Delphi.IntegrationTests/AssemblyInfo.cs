// Many tests wait on real timers, so it takes more of them than there are cores to keep the machine busy.
[assembly: CollectionBehavior(MaxParallelThreads = 6)]
