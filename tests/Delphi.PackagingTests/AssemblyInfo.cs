// The tests of scaling to zero mostly wait, so they go beside the others.
[assembly: CollectionBehavior(MaxParallelThreads = 4)]
