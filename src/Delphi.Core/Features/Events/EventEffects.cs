using Delphi.Client;
using Delphi.Client.Starts;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi.Features.Events;

/// <summary>Starts, signals and answers an event's runs inside its transaction.</summary>
internal static class EventEffects
{
    /// <summary>Gives the runs concerned.</summary>
    public static async Task<Guid[]> ApplyAsync(
        Tenant tenant, RunTransaction transaction, EventDetails stored, IncomingEvent incoming, List<Effect> effects)
    {
        var trace = Guid.Parse(stored.TraceId);
        var span = incoming.Trace.Id == trace ? incoming.Trace.Span : null;
        List<NewRun> starts = [.. effects.OfType<Effect.Start>().Select(start => start.Run with { Trace = trace, Span = span })];
        var started = await StartKeys.StartAsync(transaction, starts);
        foreach (var (start, owner) in starts.Zip(started).Where(each => each.First.Id != each.Second))
        {
            var workflow = transaction.Runs.FirstOrDefault(run => run.Id == owner)?.Definition.Workflow;
            await transaction.ReadAsync(StartKeys.ReadFirsts([owner], first => workflow = first.Workflow));
            EnsureOf(start.Definition.Workflow, owner, workflow);
        }

        List<(Guid Run, Effect.Deliver Delivery)> deliveries = [];
        foreach (var delivery in effects.OfType<Effect.Deliver>())
        {
            deliveries.Add((await FindAsync(transaction, delivery.Target), delivery));
        }

        // In order, so that two events cannot deadlock over their runs.
        var actor = incoming.Actor is null ? $"event {stored.EventId}" : $"{incoming.Actor}, by event {stored.EventId}";
        foreach (var (id, delivery) in deliveries.OrderBy(each => each.Run))
        {
            var run = transaction.Runs.FirstOrDefault(run => run.Id == id) ?? await transaction.LockAsync(id);
            EnsureOf(delivery.Workflow, id, run.Definition.Workflow);
            if (delivery.IsAnswer)
            {
                await tenant.Operations.AnswerAsync(transaction, run, delivery.Name, delivery.Json, actor);
            }
            else
            {
                await tenant.Operations.SignalAsync(transaction, run, delivery.Name, delivery.Json, idempotencyKey: null, actor);
            }
        }

        return [.. started.Concat(deliveries.Select(each => each.Run)).Distinct()];
    }

    private static void EnsureOf(string expected, Guid run, string? workflow)
    {
        if (workflow != expected)
        {
            throw new DelphiConflictException($"The run {run} is of the workflow '{workflow}', but the trigger belongs to '{expected}'.");
        }
    }

    private static async Task<Guid> FindAsync(RunTransaction transaction, RunTarget target)
    {
        if (target.Key is not { } key)
        {
            return target.Id;
        }

        Guid? found = null;
        await transaction.ReadAsync(Statement.Query(
            "SELECT run_id FROM delphi.start_keys WHERE tenant = $1 AND key_hash = $2",
            [transaction.Tenant, StorableText.Hash(key)],
            row => found = row.GetGuid(0)));
        return found ?? throw new DelphiNotFoundException($"No run has the idempotency key '{StorableText.Clean(key, 200)}'.");
    }
}
