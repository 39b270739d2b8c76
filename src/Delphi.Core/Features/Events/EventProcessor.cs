using Delphi.Authoring.Workflows;
using Delphi.Client;
using Delphi.Model.Definitions;
using Delphi.Model.Errors;
using Delphi.Model.Transitions.Events;
using Delphi.Store.Connections;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Microsoft.Extensions.Logging;

namespace Delphi.Features.Events;

/// <summary>Stores an event together with all that it triggers, or else with none of it and the reason.</summary>
/// <remarks>Locks are taken in this order: the event, its entity, idempotency keys, runs.</remarks>
internal sealed partial class EventProcessor(TriggerTable triggers, WorkflowCatalog catalog, EventOptions options, ILogger<EventProcessor> logger)
{
    private readonly Backoff _backoff = Backoff.Exponential(options.RetryDelay, multiplier: 3, maxDelay: TimeSpan.FromHours(1));

    private delegate Task<(EventDetails Stored, IncomingEvent Incoming)> LockEvent(RunTransaction transaction);

    public Task<EventReceipt> PublishAsync(Tenant tenant, IncomingEvent sent, CancellationToken cancellation) => ProcessAsync(
        tenant, async transaction => (await EventTable.StoreOrLockAsync(transaction, sent), sent), attemptsSeen: null, cancellation);

    /// <summary>Tries a stored event again, unless it has had more attempts than were seen, which means that another process got there.</summary>
    /// <exception cref="BlockedException">It would have to wait, and <paramref name="attemptsSeen"/> says that no caller asked for it.</exception>
    public Task<EventReceipt> RetryAsync(Tenant tenant, Guid id, string? actor, int? attemptsSeen, CancellationToken cancellation) => ProcessAsync(
        tenant,
        async transaction =>
        {
            var stored = await EventTable.LockAsync(transaction, id);
            return (stored, IncomingEvent.Of(stored, actor));
        },
        attemptsSeen,
        cancellation);

    [LoggerMessage(LogLevel.Warning, "An event of type {Type} failed for tenant {TenantId}.")]
    private static partial void EventFailed(ILogger logger, Exception error, string type, string tenantId);

    private async Task<EventReceipt> ProcessAsync(Tenant tenant, LockEvent lockEvent, int? attemptsSeen, CancellationToken cancellation)
    {
        IncomingEvent? triggered = null;
        try
        {
            return await AttemptAsync(async (transaction, stored, incoming) =>
            {
                if (!await EventTable.TryAdvanceEntityAsync(transaction, incoming.Options))
                {
                    return new(stored.EventId, EventStatus.Stale, []);
                }

                triggered = incoming;
                var runs = await EventEffects.ApplyAsync(tenant, transaction, stored, incoming, RunUserCode(incoming));
                return new(stored.EventId, EventStatus.Processed, runs);
            });
        }
        catch (Exception error) when (triggered is not null && error is not BlockedException && error.IsDataError())
        {
            var shown = RedactedException.InPlaceOf(error, text => catalog.RedactionAnywhere.Text(text, [triggered.Payload]));
            EventFailed(logger, shown, triggered.Type, tenant.Id);
            var reason = Outcome.Failed.Of(shown, retry: false).Error;
            return await AttemptAsync((_, stored, _) => Task.FromResult<EventReceipt>(
                new(stored.EventId, stored.Attempts + 1 < options.MaxAttempts ? EventStatus.Failing : EventStatus.Dead, [], error: reason)));
        }

        Task<EventReceipt> AttemptAsync(Func<RunTransaction, EventDetails, IncomingEvent, Task<EventReceipt>> attempt) => tenant.Store.TransactAsync(
            async transaction =>
            {
                var (stored, incoming) = await lockEvent(transaction);
                if (stored.Status is EventStatus.Processed or EventStatus.Stale || stored.Attempts > attemptsSeen)
                {
                    return new EventReceipt(stored.EventId, stored.Status, stored.RunIds, duplicate: true, stored.Error);
                }

                if (stored.Attempts > 0 && !triggers.Types.Contains(stored.Type))
                {
                    throw new DelphiConflictException(
                        $"The event {stored.EventId} has failed, and no workflow in this process has a trigger on '{stored.Type}' to try it with.");
                }

                var (receipt, attempts) = (await attempt(transaction, stored, incoming), stored.Attempts + 1);
                var retryAt = transaction.Now.After(_backoff.Before(attempts, Random.Shared.NextDouble()));
                EventTable.Save(transaction, incoming, receipt, attempts, receipt.Status == EventStatus.Failing ? retryAt : null);
                return receipt;
            },
            Deadline());

        RetryDeadline Deadline()
        {
            var deadline = tenant.Store.Database.ClientDeadline(cancellation);
            deadline.WaitsWhenBlocked = attemptsSeen is null;
            return deadline;
        }
    }

    // Whatever a mapping throws is the event's failure, even if it looks like an outage.
    private List<Effect> RunUserCode(IncomingEvent incoming)
    {
        try
        {
            return triggers.EffectsOf(incoming.Type, incoming.Payload);
        }
        catch (Exception error) when (!error.IsDataError())
        {
            throw new InvalidOperationException(error.Message, error);
        }
    }
}
