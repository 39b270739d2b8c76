using Delphi.Model.State;

namespace Delphi.UnitTests.Authoring.Methods;

public sealed class MethodPropertyTests
{
    private const int DefaultSeeds = 70;

    // In these, branches that share names are retried more than once.
    private static readonly int[] HardSeeds = [381, 677, 5046, 5092, 5360, 5660];

    [Fact]
    public void A_random_program_does_the_same_whether_it_stays_in_memory_or_is_replayed_at_every_await()
    {
        HashSet<string> seen = [];
        var seeds = Seeds.Take(DefaultSeeds);
        foreach (var seed in seeds.Union(seeds.Count == DefaultSeeds ? HardSeeds : []))
        {
            try
            {
                var (kept, replayed) = (Simulate(seed, keepsMethod: true), Simulate(seed, keepsMethod: false));
                Assert.Equal(kept.Effects, replayed.Effects);
                Assert.Equal(Outcome(kept.Run), Outcome(replayed.Run));
                seen.UnionWith(kept.Run.History.Select(entry => entry.Type).Append(kept.Run.Trims > 0 ? "trimmed" : ""));
            }
            catch (Exception error)
            {
                throw new InvalidOperationException($"Seed {seed}: {error.Message}", error);
            }
        }

        // Guards against a generator that no longer reaches what it is meant to.
        const string MustComeUp = "run_completed run_failed run_cancelled run_retried rollback_completed step_cancelled step_skipped step_answered " +
            "child_started request_replied method_interrupted trimmed";
        Assert.Empty(seeds.Count < DefaultSeeds ? [] : MustComeUp.Split(' ').Except(seen));
    }

    private static MethodSimulation Simulate(int seed, bool keepsMethod)
    {
        var simulation = new MethodSimulation(seed, keepsMethod);
        simulation.RunToEnd();
        return simulation;
    }

    private static string[] Outcome(StoredMethodRun run) =>
    [
        .. run.History.Select(entry => $"{entry.Type} {entry.Step}"),
        $"{run.State.Status} {run.State.Error}",
        .. run.Payloads.Where(payload => payload.Key.Kind is PayloadKind.Output or PayloadKind.Published or PayloadKind.Reply)
            .Select(payload => $"{payload.Key} {payload.Value}").Order(StringComparer.Ordinal),
    ];
}
