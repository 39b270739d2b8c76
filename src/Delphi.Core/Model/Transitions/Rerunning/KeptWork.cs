using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.Model.Transitions.Rerunning;

/// <summary>Keeps a retry from repeating an effect that stands. Work keeps its key, its child or its result until it is rolled back.</summary>
internal static class KeptWork
{
    /// <summary>Why running <paramref name="outdated"/> again would do something twice, if it would.</summary>
    public static string? Obstacle(Transition run, PastWork past, HashSet<int> outdated) => Enumerable.Concat(
        from node in outdated.Order()
        where HasStandingEffects(run, past, node) && !KeepsResult(run, past, node) && !KeepsItems(run, past, node)
        select $"The loop around '{run.Definition.Nodes[node].Name}' would start over and repeat what that step did in its earlier " +
            "passes, which was not rolled back. Put that right, then fork the run from a step.",
        from end in outdated.Order()
        where run.Definition.Nodes[end] is { Kind: NodeKind.LoopEnd } loop && outdated.Contains(loop.LoopStart) && WasJoinedMidway(run, past, end)
        select $"The loop '{run.Definition.Nodes[end].Name}' would start over and repeat passes that the source of this fork made. " +
            "Fork the source again instead.").FirstOrDefault();

    /// <summary>Makes the outdated nodes run again.</summary>
    public static void StartOver(Transition run, PastWork past, HashSet<int> outdated)
    {
        var state = run.State;
        var standing = outdated.Where(node => HasStandingEffects(run, past, node)).ToLookup(node => KeepsResult(run, past, node));
        var halfDone = standing[false].ToDictionary(node => node, node => state.FanOuts![node]);
        foreach (var (end, numbers) in past.InnerPasses.Where(loop => outdated.Contains(loop.Key) && loop.Value.Known.Count > 0))
        {
            (state.KeptPasses ??= [])[end] = new() { Known = numbers.Known };
        }

        KeepChildren(run, past, outdated);
        Flow.Reset(run, outdated);
        foreach (var node in outdated)
        {
            var first = state.GenerationOf(node) - past.PassOf(node);
            if (past.NeedsNewKeys(node))
            {
                ChangeKeys(run, past, node, first);
            }
            else
            {
                state.SetGeneration(node, first);
            }
        }

        foreach (var node in standing[true])
        {
            (state.KeptResults ??= [])[node] = state.GenerationOf(node);
        }

        foreach (var (node, progress) in halfDone)
        {
            (state.FanOuts![node], progress.IsOutdated) = (progress, true);
        }
    }

    /// <summary>Whether a node that is ready has its result already.</summary>
    public static bool TakeResult(RunState state, int node)
    {
        if (state.KeptResults is not { } kept || !kept.TryGetValue(node, out var generation) || generation != state.GenerationOf(node))
        {
            return false;
        }

        kept.Remove(node);
        state.KeptResults = kept.Count > 0 ? kept : null;
        return true;
    }

    public static KeptChild? ChildOf(RunState state, int node) =>
        state.KeptChildren?.Find(kept => kept.Node == node && kept.Generation == state.GenerationOf(node));

    public static void ForgetChild(RunState state, Guid child)
    {
        state.KeptChildren?.RemoveAll(kept => kept.Child == child);
        state.KeptChildren = state.KeptChildren is [] ? null : state.KeptChildren;
    }

    /// <summary>Called as a run ends. A retry finds its children in the history again, and needs the rest.</summary>
    public static void Forget(RunState state)
    {
        state.KeptChildren = null;
        if (state.Ending == RunStatus.Completed)
        {
            (state.KeptResults, state.KeptKeys, state.KeptPasses, state.FanOuts) = (null, null, null, null);
        }
    }

    // No key makes a transaction safe to repeat, and a second completion would be rolled back twice. New children would have new keys.
    private static bool HasStandingEffects(Transition run, PastWork past, int node) =>
        run.Definition.Nodes[node] is { IsInGraph: true } spec
        && (spec.Transactional || spec.HasRollback || spec.StartsChildren)
        && run.State.Saga?.Undone.Contains(node) != true
        && Effects(run, past, node).Any(work => spec.Kind != NodeKind.FanOut || work.Item is not null);

    // A fork counts passes from where it began, so starting over would give their keys to other passes.
    private static bool WasJoinedMidway(Transition run, PastWork past, int end) =>
        !past.Completed(run.Definition.Nodes[end].LoopStart).Any()
        && Flow.BodyOfLoop(run.Definition, end).Any(node => past.Completed(node).Concat(past.Unfinished(node)).Any());

    // A pass overwrites the results of the one before, so only a first pass can be kept.
    private static bool KeepsResult(Transition run, PastWork past, int node) =>
        !past.NeedsNewKeys(node) && ActedOnlyInFirstPass(run, past, node) && !past.MayHoldError(node)
        && past.Completed(node).Any(work => work.Item is null);

    private static bool KeepsItems(Transition run, PastWork past, int node) =>
        past.PassOf(node) == 0 && ActedOnlyInFirstPass(run, past, node) && run.State.FanOuts?.ContainsKey(node) == true;

    private static bool ActedOnlyInFirstPass(Transition run, PastWork past, int node) => Effects(run, past, node).All(work => work.Pass == 0);

    // A child that did not complete may have done much.
    private static IEnumerable<WorkPlace> Effects(Transition run, PastWork past, int node) =>
        past.Completed(node).Concat(run.Definition.Nodes[node].StartsChildren ? past.Unfinished(node).Where(work => work.Item is not null) : []);

    private static void KeepChildren(Transition run, PastWork past, HashSet<int> outdated)
    {
        // Passes that are looked up come in any order, so then all of the children are kept.
        var state = run.State;
        List<KeptChild> kept =
        [
            .. from node in Enumerable.Range(0, state.Steps.Length)
               from child in past.Children(node)
               let nextPass = past.PassOf(node) + (state.Steps[node].IsPassed() ? 1 : 0)
               where outdated.Contains(node) || child.Key >= nextPass || state.KeptPasses is not null
               let generation = state.GenerationOf(node) - past.PassOf(node) + child.Key
               select new KeptChild(node, generation, child.Value.Id, child.Value.IsOutdated || outdated.Contains(node)),
        ];
        state.KeptChildren = kept.Count > 0 ? kept : null;
    }

    private static void ChangeKeys(Transition run, PastWork past, int node, int first)
    {
        var (state, isFanOut) = (run.State, run.Definition.Nodes[node].Kind == NodeKind.FanOut);
        var keptBefore =
            from keys in state.KeptKeys ?? []
            where keys.Node == node
            from item in keys.Items
            select new WorkPlace(keys.Generation - first, isFanOut ? item : null);
        var open = past.Unfinished(node).Where(work => isFanOut == work.Item.HasValue).Concat(keptBefore).Except(past.Completed(node));
        var next = first + past.HighestPassOf(node) + 1;
        List<KeptKeys> kept =
        [
            .. (state.KeptKeys ?? []).Where(keys => keys.Node != node),
            .. from work in open
               group work.Item ?? 0 by (work.Pass, Original: state.KeyGenerationOf(node, first + work.Pass, work.Item ?? 0)) into items
               select new KeptKeys(node, next + items.Key.Pass, items.Key.Original, [.. items.Order()]),
        ];
        state.KeptKeys = kept.Count > 0 ? kept : null;
        state.SetGeneration(node, next);
    }
}
