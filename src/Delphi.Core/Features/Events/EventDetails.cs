using System.ComponentModel.DataAnnotations;
using System.Text.Json;
using System.Text.Json.Serialization;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;
using Delphi.Store.Sql;

namespace Delphi;

/// <summary>Where an event stands. JSON spells it in upper case.</summary>
[JsonConverter(typeof(UpperSnakeCaseConverter<EventStatus>))]
public enum EventStatus
{
    /// <summary>Its triggers, if it has any, have taken effect.</summary>
    Processed,

    /// <summary>Skipped, since its entity had already had a later one.</summary>
    Stale,

    /// <summary>None of its triggers has taken effect, and it will be tried again.</summary>
    Failing,

    /// <summary>Out of attempts. It is kept until it is replayed, sent again or discarded.</summary>
    Dead,
}

/// <summary>What identifies and orders one event.</summary>
public sealed record PublishOptions
{
    /// <summary>A later event with this key is a duplicate, and does nothing unless the first has failed.</summary>
    public string? IdempotencyKey { get; init; }

    /// <summary>What the event is about, such as an order's id.</summary>
    public string? EntityKey { get; init; }

    /// <summary>Its place among the entity's events. One below a sequence already processed is skipped as stale.</summary>
    public long? Sequence { get; init; }
}

/// <summary>How often an event whose processing fails is tried.</summary>
public sealed class EventOptions
{
    /// <summary>The attempts after which an event is dead. 8 by default.</summary>
    [Range(1, 1000)]
    public int MaxAttempts { get; set; } = 8;

    /// <summary>The wait before the second attempt, which triples for each further one, up to an hour. 2 seconds by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00", "01:00:00")]
    public TimeSpan RetryDelay { get; set; } = TimeSpan.FromSeconds(2);
}

/// <summary>What became of an event that was published or replayed.</summary>
public sealed class EventReceipt
{
    internal EventReceipt(Guid eventId, EventStatus status, IReadOnlyList<Guid> runIds, bool duplicate = false, string? error = null) =>
        (EventId, Status, RunIds, Duplicate, Error) = (eventId, status, runIds, duplicate, error);

    /// <summary>The event; for a duplicate, the first with its key.</summary>
    public Guid EventId { get; }

    /// <summary>Whether it had been dealt with before, so that nothing was done now.</summary>
    public bool Duplicate { get; }

    /// <summary>Whether it was skipped as out of date.</summary>
    public bool Stale => Status == EventStatus.Stale;

    /// <summary>The runs that it started, signalled or answered.</summary>
    public IReadOnlyList<Guid> RunIds { get; }

    /// <summary>Where it stands.</summary>
    public EventStatus Status { get; }

    /// <summary>Why it failed, if it did.</summary>
    public string? Error { get; }
}

/// <summary>A stored event.</summary>
public sealed class EventDetails : IRedactable
{
    internal const string Select = $"SELECT {Columns}, payload FROM delphi.events";

    // For lists, which could not hold many payloads of the largest size.
    internal const string SelectBrief = $"SELECT {Columns}, CASE WHEN octet_length(payload) <= 8192 THEN payload END FROM delphi.events";

    private const string Columns =
        "id, type, status, idempotency_key, entity_key, sequence, attempts, error, run_ids, trace, created_at, retry_at, actor";

    internal EventDetails(Row row)
    {
        (EventId, Type, Status) = (row.GetGuid(0), row.GetString(1), Enum.Parse<EventStatus>(row.GetString(2), ignoreCase: true));
        (IdempotencyKey, EntityKey, Sequence) = (row.GetOrNull<string>(3), row.GetOrNull<string>(4), row.GetFieldValue<long?>(5));
        (Attempts, Error, RunIds) = (row.GetInt32(6), row.GetOrNull<string>(7), row.GetFieldValue<Guid[]>(8));
        (TraceId, CreatedAt, RetryAt) = (row.GetGuid(9).ToString("N"), row.GetDateTime(10), row.GetFieldValue<DateTime?>(11));
        (Actor, StoredPayload) = (row.GetOrNull<string>(12), row.GetOrNull<string>(13));
        Payload = StoredPayload is null ? null : PayloadSerializer.Parse(StoredPayload);
    }

    /// <summary>The event's id.</summary>
    public Guid EventId { get; }

    /// <summary>Its type.</summary>
    public string Type { get; }

    /// <summary>Where it stands.</summary>
    public EventStatus Status { get; }

    /// <summary>Its payload, as it was sent. Lists and traces leave out one over 8 KiB.</summary>
    public JsonElement? Payload { get; private set; }

    /// <summary>Its idempotency key, if it has one.</summary>
    public string? IdempotencyKey { get; }

    /// <summary>What it is about, if it says.</summary>
    public string? EntityKey { get; }

    /// <summary>Its place among that entity's events.</summary>
    public long? Sequence { get; }

    /// <summary>How often it has been tried.</summary>
    public int Attempts { get; }

    /// <summary>Why its latest attempt failed, if it did.</summary>
    public string? Error { get; }

    /// <summary>The runs that it started, signalled or answered.</summary>
    public IReadOnlyList<Guid> RunIds { get; }

    /// <summary>The trace that it is part of.</summary>
    public string TraceId { get; }

    /// <summary>When it first came.</summary>
    public DateTimeOffset CreatedAt { get; }

    /// <summary>When a failing event is next tried.</summary>
    public DateTimeOffset? RetryAt { get; }

    /// <summary>Who sent it, where the caller said.</summary>
    public string? Actor { get; }

    /// <summary>With its <see cref="AppMark"/>, which parsing drops.</summary>
    internal string? StoredPayload { get; }

    void IRedactable.Redact(Redaction redaction) => Payload = Payload is { } payload ? redaction.Json(payload) : null;
}
