using Delphi.Model.Payloads;
using Delphi.Runtime.Telemetry;
using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi.Features.Events;

/// <summary>An event to process: as it was just sent, or as it is stored.</summary>
internal sealed record IncomingEvent(Guid Id, string Type, string Payload, PublishOptions Options, TraceLink Trace, string? Actor)
{
    public static IncomingEvent Of(EventDetails stored, string? actor) => new(
        stored.EventId,
        stored.Type,
        stored.StoredPayload!,
        new() { IdempotencyKey = stored.IdempotencyKey, EntityKey = stored.EntityKey, Sequence = stored.Sequence },
        new(Guid.Parse(stored.TraceId), Span: null),
        actor ?? stored.Actor);
}

/// <summary>The SQL that stores events and their entities' sequences.</summary>
internal static class EventTable
{
    /// <summary>The event <c>$2</c> of the tenant <c>$1</c>, written so that it is not looked for among all of the tenant's keys.</summary>
    public const string HasId = "id = $2 AND tenant || '' = $1";

    public static DelphiNotFoundException NotFound(Guid id) => new($"There is no event {id}.");

    /// <summary>Gives the event that has the incoming one's key, which is a blank that <see cref="Save"/> fills in if there was none.</summary>
    public static async Task<EventDetails> StoreOrLockAsync(RunTransaction transaction, IncomingEvent incoming)
    {
        EventDetails? stored = null;
        var key = incoming.Options.IdempotencyKey;

        // No key holds a control character, so none can be taken for an id.
        var hash = StorableText.Hash(key ?? $"\n{incoming.Id}");

        // The update changes nothing. It locks the row, so that it cannot be purged before it is read.
        await transaction.ReadAsync(
            Statement.Command(
                """
                INSERT INTO delphi.events (tenant, key_hash, id, type, idempotency_key, trace, payload) VALUES ($1, $2, $3, $4, $5::text, $6, 'null')
                ON CONFLICT (tenant, key_hash) DO UPDATE SET attempts = events.attempts WHERE false
                """,
                transaction.Tenant, hash, incoming.Id, incoming.Type, key, incoming.Trace.Id),
            Statement.Query(
                $"{EventDetails.SelectBrief} WHERE tenant = $1 AND key_hash = $2", [transaction.Tenant, hash], row => stored = new(row)));
        return stored!.Type == incoming.Type
            ? stored
            : throw new DelphiConflictException($"The idempotency key belongs to the event {stored.EventId}, whose type is '{stored.Type}'.");
    }

    public static async Task<EventDetails> LockAsync(RunTransaction transaction, Guid id)
    {
        EventDetails? stored = null;
        await transaction.ReadAsync(Statement.Query(
            $"{EventDetails.Select} WHERE {HasId} FOR UPDATE", [transaction.Tenant, id], row => stored = new(row)));
        return stored ?? throw NotFound(id);
    }

    /// <summary>Locks the event's entity and raises its sequence to the event's. False if it is already past that.</summary>
    public static async Task<bool> TryAdvanceEntityAsync(RunTransaction transaction, PublishOptions order)
    {
        var isInOrder = true;
        if (order is { EntityKey: { } entity, Sequence: { } sequence })
        {
            await transaction.ReadAsync(Statement.Query(
                """
                INSERT INTO delphi.entities AS e (tenant, key_hash, sequence, seen_at) VALUES ($1, $2, $3, delphi.now())
                ON CONFLICT (tenant, key_hash) DO UPDATE SET sequence = greatest(e.sequence, $3), seen_at = excluded.seen_at
                RETURNING sequence = $3
                """,
                [transaction.Tenant, StorableText.Hash(entity), sequence],
                row => isInOrder = row.GetBoolean(0)));
        }

        return isInOrder;
    }

    // An event that is sent again after failing takes the new payload, which its sender may have put right.
    public static void Save(RunTransaction transaction, IncomingEvent incoming, EventReceipt receipt, int attempts, DateTime? retryAt)
    {
        transaction.MakesWork |= retryAt is not null;
        transaction.CommitCheck = ("SELECT FROM delphi.events WHERE id = $1 AND stamp = $2", [receipt.EventId, transaction.Stamp]);
        transaction.Write(Statement.Command(
            """
            UPDATE delphi.events SET status = $2, run_ids = $3, error = $4::text, attempts = $5, retry_at = $6::timestamptz, payload = $7,
              entity_key = $8::text, sequence = $9::bigint, actor = $10::text, stamp = $11
            WHERE id = $1
            """,
            receipt.EventId,
            receipt.Status.ToString().ToUpperInvariant(),
            receipt.RunIds.ToArray(),
            receipt.Error,
            attempts,
            retryAt,
            incoming.Payload,
            incoming.Options.EntityKey,
            incoming.Options.Sequence,
            incoming.Actor,
            transaction.Stamp));
    }
}
