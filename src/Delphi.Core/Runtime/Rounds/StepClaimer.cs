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
        var freed = Math.Max(round.Ended.Count - round.Deferred.Count + Math.Min(slots.Free, 0), 0);
        foreach (var (run, work, row) in ReadyWork.In(transaction))
        {
            var binding = binder.Bind(run.Definition, work);
            if (binding.MissingCode is { } reason)
            {
                if (missing.TryAdd(row.Needs))
                {
                    transaction.Write(QueueTable.NoteMissingCode(transaction.Tenant, row.Needs, reason, transaction.Now));
                    round.NewlyMissing.Add(row.Needs);
                    logger.Stranded(run.Id, transaction.Tenant, reason);
                }
            }
            else if (HasSlot(round, freed) && quarantine.TryEnter(row.Lane))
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
        slots.Unreserve(round.Reserved);
        round.Reserved = 0;
        round.NewlyMissing.ForEach(missing.Remove);
        round.NewlyMissing.Clear();
    }

    /// <summary>Forgets the claims in runs that were refused.</summary>
    public void Drop(Round round, List<Guid> runs)
    {
        foreach (var claim in runs.Count == 0 ? [] : round.Claims.FindAll(claim => runs.Contains(claim.Run.Id)))
        {
            round.Claims.Remove(claim);
            quarantine.Leave(claim.Lane);
        }
    }

    private bool HasSlot(Round round, int freed)
    {
        if (round.Claims.Count >= freed + round.Reserved && slots.TryReserve())
        {
            round.Reserved++;
        }

        return round.Claims.Count < freed + round.Reserved;
    }
}
