using System.Text.Json;
using Delphi.Client;
using Delphi.Features.Events;
using Delphi.Runtime.Telemetry;
using Delphi.Store.Runs;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi;

/// <summary>Publishes, reads and replays events. An event meets the triggers of the workflows that this process has.</summary>
public static class EventOperations
{
    /// <summary>Stores an event, and starts or signals its runs in the same transaction. If that fails, it is kept and tried again.</summary>
    /// <typeparam name="T">The payload's type.</typeparam>
    /// <param name="client">The tenant's client.</param>
    /// <param name="type">The kind of event.</param>
    /// <param name="payload">Its payload.</param>
    /// <param name="options">Its idempotency key and order.</param>
    /// <param name="cancellationToken">Stops the waiting. The event may be stored all the same.</param>
    /// <exception cref="DelphiValidationException">A trigger could not read the payload, and nothing was stored.</exception>
    public static Task<EventReceipt> PublishAsync<T>(
        this DelphiClient client, EventType<T> type, T payload, PublishOptions? options = null, CancellationToken cancellationToken = default) =>
        StoreAsync(client, type, payload, options ?? new(), keepsUnreadable: false, cancellationToken);

    /// <summary>Publishes an event by the name of its type.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="type">The kind of event.</param>
    /// <param name="payload">Its payload, which is stored byte for byte.</param>
    /// <param name="options">Its idempotency key and order.</param>
    /// <param name="cancellationToken">Stops the waiting. The event may be stored all the same.</param>
    public static Task<EventReceipt> PublishAsync(
        this DelphiClient client, string type, JsonElement payload, PublishOptions? options = null, CancellationToken cancellationToken = default) =>
        client.PublishAsync(new EventType<JsonElement>(type), payload, options, cancellationToken);

    /// <summary>Reads an event.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="eventId">The event.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<EventDetails> GetEventAsync(this DelphiClient client, Guid eventId, CancellationToken cancellationToken = default)
    {
        const string Sql = $"{EventDetails.Select} WHERE {EventTable.HasId}";
        return (await client.QueryAsync(Sql, [eventId], row => new EventDetails(row), cancellationToken)).SingleOrDefault()
            ?? throw EventTable.NotFound(eventId);
    }

    /// <summary>Reads one page of the tenant's events, newest first.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="status">Only those with this status, if given. <see cref="EventStatus.Dead"/> gives the dead letters.</param>
    /// <param name="cursor">The previous page's <see cref="Page{T}.Next"/>.</param>
    /// <param name="limit">The most to return, up to 1,000.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<Page<EventDetails>> ListEventsAsync(
        this DelphiClient client, EventStatus? status = null, string? cursor = null, int limit = 50, CancellationToken cancellationToken = default)
    {
        var paging = new Paging(cursor, limit);
        var rows = await client.QueryAsync(
            $"{EventDetails.SelectBrief} WHERE id = ANY ({Paging.NewestIds("events")}) {Paging.Order}",
            paging.Values(status is { } only ? [only] : Enum.GetValues<EventStatus>()),
            row => new EventDetails(row),
            cancellationToken);
        return paging.PageOf(rows, stored => (stored.CreatedAt, stored.EventId));
    }

    /// <summary>Tries a failing or dead event again now. One that has been processed is reported as a duplicate.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="eventId">The event.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    /// <exception cref="DelphiConflictException">This process has no trigger for its type.</exception>
    public static async Task<EventReceipt> ReplayEventAsync(this DelphiClient client, Guid eventId, CancellationToken cancellationToken = default)
    {
        var (tenant, processor) = (await client.TenantAsync(cancellationToken), client.Services.GetRequiredService<EventProcessor>());
        return await processor.RetryAsync(tenant, eventId, client.Actor, attemptsSeen: null, cancellationToken);
    }

    /// <summary>Deletes a failing or dead event, which frees its idempotency key.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="eventId">The event.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    /// <exception cref="DelphiConflictException">It has been processed or skipped.</exception>
    public static async Task DiscardEventAsync(this DelphiClient client, Guid eventId, CancellationToken cancellationToken = default)
    {
        // Any plainer test of the status would let the list's index be used.
        const string Sql = $"DELETE FROM delphi.events WHERE {EventTable.HasId} AND coalesce(status, '') IN ('FAILING', 'DEAD') RETURNING id";
        if (await client.QueryAsync(Sql, [eventId], row => row.GetGuid(0), cancellationToken) is [])
        {
            var status = (await client.GetEventAsync(eventId, cancellationToken)).Status.ToString().ToUpperInvariant();
            throw new DelphiConflictException($"The event is {status}; only a FAILING or DEAD one can be discarded.");
        }
    }

    /// <summary>With <paramref name="keepsUnreadable"/>, a payload that a trigger cannot read fails the event and is not refused.</summary>
    internal static async Task<EventReceipt> StoreAsync<T>(
        DelphiClient client, EventType<T> type, T payload, PublishOptions options, bool keepsUnreadable, CancellationToken cancellation)
    {
        Check(type.Name, options, client.Serializer.Limits);
        var (id, json) = (RunIds.Next(), client.Serializer.Write(payload, typeof(T), $"The payload of '{type.Name}'"));
        var tenant = await client.TenantAsync(cancellation);
        if (!keepsUnreadable)
        {
            client.Services.GetRequiredService<TriggerTable>().Check(type.Name, json);
        }

        var incoming = new IncomingEvent(id, type.Name, json, options, Traces.Current ?? new(id, Span: null), client.Actor);
        return await client.Services.GetRequiredService<EventProcessor>().PublishAsync(tenant, incoming, cancellation);
    }

    private static void Check(string type, PublishOptions options, LimitOptions limits)
    {
        limits.CheckKey("The event's type", type);
        limits.CheckKey("The idempotency key", options.IdempotencyKey ?? type);
        limits.CheckKey("The entity's key", options.EntityKey ?? type);
        if (options is { Sequence: not null, EntityKey: null })
        {
            throw new DelphiValidationException("The event has a sequence but no entityKey, which says whose sequence it is.");
        }
    }
}
