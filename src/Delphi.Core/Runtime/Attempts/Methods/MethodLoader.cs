using System.Collections.Concurrent;
using Delphi.Authoring.Methods;
using Delphi.Authoring.Workflows;
using Delphi.Model.Journals;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Runtime.Telemetry;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;
using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Attempts.Methods;

/// <summary>Gives a cached method the entries that it lacks or, if it cannot be trusted, puts a new one in its place. It runs neither.</summary>
internal sealed class MethodLoader(WorkflowCatalog catalog, PayloadSerializer serializer, EngineMetrics metrics, ILoggerFactory loggers)
{
    // So few are read by their keys, which shares a round trip with other runs' reads, or needs none.
    private const int MaxReadByKey = 16;

    private readonly ConcurrentDictionary<LiveWorkflow, MethodCode> _code = new();

    public MethodCode CodeOf(LiveWorkflow workflow) => _code.TryGetValue(workflow, out var code)
        ? code
        : _code.GetOrAdd(workflow, new MethodCode(workflow, catalog, serializer, loggers.CreateLogger(workflow.Instance.GetType())));

    public MethodSetup SetUp(LiveWorkflow workflow, string tenant, Guid run, RunState state, string input) => new(
        CodeOf(workflow),
        tenant,
        run,
        input,
        state.Parent is not null,
        state.Method!.BeganAt ?? default,
        state.ScheduledFor);

    public async ValueTask UpdateAsync(CachedMethod cached, AttemptContext context)
    {
        var (run, stored) = (context.Current.Claim.Run, context.Current.Claim.Run.State.Method!);

        // A step needs only its own code, which later turns do not change.
        if (context.Current.Work.Kind == WorkKind.Call && cached.IsAheadOf(stored.LastTurn) && stored.LastTurn != 0)
        {
            return;
        }

        if (!await TryCatchUpAsync(cached, context, run))
        {
            var input = await context.LoadAsync(PayloadKey.RunInput);
            var entries = await ReadAsync(context, from: 1, stored.Length);

            // Turns since the claim may have deleted passes, so the replay must go as far as the states that stand in for those.
            var seen = entries.Where(entry => entry.Kind == EntryKind.LoopSaved).Select(save => save.MadeAt).Append(stored.Seen).Max();
            var setup = SetUp(context.Current.Claim.Binding.Workflow!, run.Tenant, run.Id, run.State, input);
            cached.Replace(new(setup, new(entries), seen), entries.LastOrDefault());
            metrics.NoteReplay(run, entries.Count);
        }

        cached.Instance!.NoteSeen(stored.Seen);
        cached.NoteTurn(stored.LastTurn);
    }

    private static async ValueTask<bool> TryCatchUpAsync(CachedMethod cached, AttemptContext context, LockedRun run)
    {
        // A turn that was not stored may have gone a patch's new way, or have left behind a pass that is now to be rolled back.
        var (stored, method) = (run.State.Method!, cached.Instance);
        if (method is null || (cached.Turn != stored.LastTurn && method.Outbox.HasPatch)
            || (run.State.Phase == RunPhase.RollingBack && method.Position > stored.Seen))
        {
            return false;
        }

        // Its last entry is read again unless the run vouches for it: it may have been a guess, or a failover may have lost it.
        var last = cached.Turn == stored.LastTurn && cached.Loaded <= stored.Seen ? null : cached.Last;
        var (from, to) = (cached.Loaded + (last is null ? 1 : 0), Math.Max(stored.Length, cached.Loaded));
        if (to < from)
        {
            return true;
        }

        var entries = await ReadAsync(context, from, to);
        var later = last is null ? entries : entries.Skip(1).ToList();
        if (!IsWhole(entries, from, to) || (last is not null && !IsSame(last, entries[0])) || !later.TrueForAll(Journal.CanFollow))
        {
            return false;
        }

        later.ForEach(cached.Add);
        return true;
    }

    private static bool IsWhole(List<JournalEntry> entries, int from, int to) =>
        entries.Count > to - from && (entries is [] || entries[^1].Number == from + entries.Count - 1);

    private static bool IsSame(JournalEntry held, JournalEntry stored) => (held.Kind, held.Key, held.At) == (stored.Kind, stored.Key, stored.At);

    /// <summary>It may give later entries too.</summary>
    private static async ValueTask<List<JournalEntry>> ReadAsync(AttemptContext context, int from, int to)
    {
        if (to < from)
        {
            return [];
        }

        if (to - from < MaxReadByKey && await TryReadByKeyAsync(context, from, to) is { } few)
        {
            return few;
        }

        return await context.Store.Database.RepeatAsync(
            async connection =>
            {
                List<JournalEntry> entries = [];
                await Statement.RunAsync(connection, [JournalTable.Read(context.RunId, from, entries.Add)], context.CancellationToken);
                return entries;
            },
            context.RetryDeadline);
    }

    // Null if a loop has deleted any.
    private static async ValueTask<List<JournalEntry>?> TryReadByKeyAsync(AttemptContext context, int from, int to)
    {
        var stored = await context.ReadAsync([.. Enumerable.Range(from, to - from + 1).Select(PayloadKey.Journal)]);
        if (stored.Contains(null))
        {
            return null;
        }

        List<JournalEntry> entries = [.. stored.Select((text, index) => JournalEntry.Parse(from + index, text!))];
        if (entries.Exists(entry => entry.Signal > 0))
        {
            Queue<string?> signals = new(
                await context.ReadAsync([.. entries.Where(entry => entry.Signal > 0).Select(entry => PayloadKey.Signal(entry.Signal))]));
            return signals.Contains(null) ? null : entries.ConvertAll(entry => entry.Signal > 0 ? entry with { Value = signals.Dequeue() } : entry);
        }

        return entries;
    }
}
