using Delphi.Model.State;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Leasing;
using Delphi.Runtime.Telemetry;
using Delphi.Store.Runs;
using Delphi.Store.Tables;
using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Rounds;

/// <summary>Leases the ready work of a round's runs, most urgent first, as far as the worker has the slots and the code for it.</summary>
internal sealed class StepClaimer(AttemptSlots slots, CodeBinder binder, Quarantine quarantine, MissingCode missing, ILogger logger)
{
    public void Claim(Round round, RunTransaction transaction)
    {
        var room = slots.Free + round.Ended.Count - round.Deferred.Count;
        foreach (var (run, work, row) in FindReady(transaction).OrderBy(ready => (ready.Row.Lane, ready.Row.DueAt)))
        {
            var binding = binder.Bind(run.Definition, work);
            if (binding.MissingCode is { } reason)
            {
                if (missing.TryAdd(row.Needs))
                {
                    transaction.Write(QueueTable.NoteMissingCode(transaction.Tenant, row.Needs, reason, transaction.Now));
                    round.FoundStranded = true;
                    logger.Stranded(run.Id, transaction.Tenant, reason);
                }
            }
            else if (round.Claims.Count < room && quarantine.TryEnter(row.Lane))
            {
                // Listed first, so that it leaves the quarantine even if claiming throws.
                round.Claims.Add(new(run, work, row.Lane, binding));
                if (!run.TryClaim(work, transaction.Stamp))
                {
                    round.Claims.RemoveAt(round.Claims.Count - 1);
                    quarantine.Leave(row.Lane);
                }
            }
        }
    }

    /// <summary>Forgets claims that did not commit.</summary>
    public void Undo(Round round)
    {
        round.Claims.ForEach(claim => quarantine.Leave(claim.Lane));
        round.Claims.Clear();
    }

    private static List<(LockedRun Run, Work Work, QueueRow Row)> FindReady(RunTransaction transaction)
    {
        List<(LockedRun, Work, QueueRow)> ready = [];
        foreach (var run in transaction.Runs)
        {
            foreach (var work in run.State.Work)
            {
                if (work is { IsAttempted: true, IsLeased: false } && work.DueAt <= transaction.Now
                    && QueueRow.Of(work, run.Definition, run.State) is { IsLabelled: false } row)
                {
                    ready.Add((run, work, row));
                }
            }
        }

        return ready;
    }
}
