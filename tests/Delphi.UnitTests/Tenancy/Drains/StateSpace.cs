namespace Delphi.UnitTests.Tenancy.Drains;

internal static class StateSpace
{
    /// <summary>Visits every state that can be reached, and stops at the first that is bad.</summary>
    /// <returns>The shortest way to that state, if there is one; how many states were seen; and whether any step was a wanted one.</returns>
    public static (string? Way, int States, bool SawWanted) Explore<T>(
        T start, Func<T, IEnumerable<(string Name, T Next)>> stepsFrom, Func<T, bool> isBad, Func<T, T, bool> isWanted)
        where T : struct, IEquatable<T>
    {
        Dictionary<T, (T From, string Step)> seen = new() { [start] = default };
        var (frontier, sawWanted) = (new Queue<T>([start]), false);
        while (frontier.TryDequeue(out var state))
        {
            if (isBad(state))
            {
                List<string> steps = [];
                for (; !state.Equals(start); state = seen[state].From)
                {
                    steps.Insert(0, seen[state].Step);
                }

                return (string.Join("; ", steps), seen.Count, sawWanted);
            }

            foreach (var (step, next) in stepsFrom(state))
            {
                sawWanted |= isWanted(state, next);
                if (seen.TryAdd(next, (state, step)))
                {
                    frontier.Enqueue(next);
                }
            }
        }

        return (null, seen.Count, sawWanted);
    }
}
