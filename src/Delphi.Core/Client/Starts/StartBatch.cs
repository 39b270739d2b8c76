using System.Diagnostics.CodeAnalysis;
using Delphi.Model.State;
using Delphi.Runtime.Attempts;
using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi.Client.Starts;

/// <summary>Starts of one tenant that have nothing to do with each other. It claims their first steps for any worker here that has room.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Every try ends in Undo, StartSteps or OnOutcomeUnknown, which free the claims.")]
internal sealed class StartBatch(NewRun[] runs, Flush flush, IStepTaker[] workers) : TransactionPart
{
    // Each costs the batch a millisecond.
    private const int MaxHeldKeys = 25;

    private readonly DirectClaims _claims = new();
    private readonly long _bytes = runs.Sum(run => (long)run.Input.Length);

    /// <summary>For each run, its own id or that of the run which has its key; null if the key may be held.</summary>
    public Guid?[] Owners { get; } = new Guid?[runs.Length];

    public bool GoesAlone { get; init; }

    // A claim is on the disk before its step runs, which is what counts the attempts of a step that kills its process.
    public override Flush Flush => workers.Length > 0 ? Flush.Always : flush;

    public override (int Runs, long Bytes)? Size => GoesAlone ? null : (runs.Length, _bytes);

    public override bool NeedsNoRead =>
        Array.TrueForAll(runs, run => run is { IdempotencyKey: null, Timeout: null, Delay.Ticks: 0, Gates: null, Definition.HasLimits: false });

    public override Statement[] Begin(RunTransaction transaction) => StartKeys.Take(transaction.Tenant, runs, Owners, MaxHeldKeys);

    public override async Task DecideAsync(RunTransaction transaction)
    {
        await transaction.ReadAsync();
        StartKeys.StartOwners(transaction, runs, Owners);
        _claims.ClaimFirst(workers, transaction);
    }

    /// <summary>Called once it has committed.</summary>
    public void StartSteps() => _claims.Start();

    public override void Undo() => _claims.Dispose();

    public override void OnOutcomeUnknown(RunTransaction transaction, Exception failure)
    {
        if (_claims.GiveBack is { } giveBack)
        {
            _ = FindOutAsync(transaction, failure, giveBack);
        }
    }

    // The callers have given up. But if it did commit, steps that nobody ran would each lose an attempt with their leases.
    private async Task FindOutAsync(RunTransaction transaction, Exception failure, CancellationToken giveBack)
    {
        try
        {
            if (await CommitOutcome.WasCommittedAsync(transaction, failure, transaction.Store.Database.NoDeadline(giveBack)))
            {
                transaction.Store.Publish(transaction);
                StartSteps();
            }
        }
        catch (Exception)
        {
            // The worker is stopping, and leaves them to their leases with all else that it holds.
        }

        Undo();
    }
}
