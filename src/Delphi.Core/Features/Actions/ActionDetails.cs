using System.Text.Json;
using System.Text.Json.Serialization;
using Delphi.Features.Actions;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;
using Delphi.Store.Sql;

namespace Delphi;

/// <summary>Where an external action stands. JSON spells it in upper case.</summary>
[JsonConverter(typeof(UpperSnakeCaseConverter<ActionStatus>))]
public enum ActionStatus
{
    /// <summary>It has had no effect, and may be called.</summary>
    Pending,

    /// <summary>A call is under way.</summary>
    Running,

    /// <summary>It took effect, and its result is stored.</summary>
    Completed,

    /// <summary>Its latest call was refused and had no effect.</summary>
    Rejected,

    /// <summary>One of its calls may or may not have taken effect.</summary>
    Unknown,
}

/// <summary>A call to an outside system.</summary>
public sealed class ActionDetails : IRedactable
{
    internal const string Select = $"SELECT {Columns}, result FROM delphi.actions a";

    // For lists, which could not hold many results of the largest size.
    internal const string SelectBrief = $"SELECT {Columns}, CASE WHEN octet_length(result) <= 8192 THEN result END FROM delphi.actions a";

    private const string Columns =
        $"id, provider, name, key, {LockedAction.PresentStatus}, calls, error, run_id, step, trace, created_at, updated_at";

    internal ActionDetails(Row row)
    {
        (ActionId, Provider, Name, Key) = (row.GetGuid(0), row.GetString(1), row.GetString(2), row.GetOrNull<string>(3));
        (Status, Calls) = (Enum.Parse<ActionStatus>(row.GetString(4), ignoreCase: true), row.GetInt32(5));
        (Error, RunId, Step, TraceId) = (row.GetOrNull<string>(6), row.GetGuid(7), row.GetString(8), row.GetGuid(9).ToString("N"));
        (CreatedAt, UpdatedAt) = (row.GetDateTime(10), row.GetDateTime(11));
        Result = row.IsDBNull(12) ? null : PayloadSerializer.Parse(row.GetString(12));
    }

    /// <summary>The action's id, which is also the idempotency key that its provider is handed.</summary>
    public Guid ActionId { get; }

    /// <summary>The outside system.</summary>
    public string Provider { get; }

    /// <summary>What is done there.</summary>
    public string Name { get; }

    /// <summary>The key that the step gave it, if any.</summary>
    public string? Key { get; }

    /// <summary>Where it stands.</summary>
    public ActionStatus Status { get; }

    /// <summary>How many calls have been begun.</summary>
    public int Calls { get; }

    /// <summary>The result of a completed action. Lists and traces leave out one over 8 KiB.</summary>
    public JsonElement? Result { get; private set; }

    /// <summary>Why the latest call was rejected or is in doubt.</summary>
    public string? Error { get; }

    /// <summary>The run that made the latest call.</summary>
    public Guid RunId { get; }

    /// <summary>The step that made it.</summary>
    public string Step { get; }

    /// <summary>That run's trace.</summary>
    public string TraceId { get; }

    /// <summary>When a step first asked for it.</summary>
    public DateTimeOffset CreatedAt { get; }

    /// <summary>When its status last changed, or another run used its result.</summary>
    public DateTimeOffset UpdatedAt { get; }

    void IRedactable.Redact(Redaction redaction) => Result = Result is { } result ? redaction.Json(result) : null;
}

/// <summary>One entry of an action's append-only audit trail.</summary>
public sealed class ActionAuditEntry
{
    internal const string Select = "SELECT at, type, run_id, step, attempt, detail, actor FROM delphi.action_audit";

    internal ActionAuditEntry(Row row)
    {
        (At, Type, RunId, Step) = (row.GetDateTime(0), row.GetString(1), row.GetFieldValue<Guid?>(2), row.GetOrNull<string>(3));
        (Attempt, Detail, Actor) = (row.GetFieldValue<int?>(4), row.GetOrNull<string>(5), row.GetOrNull<string>(6));
    }

    /// <summary>When it happened, by the database's clock.</summary>
    public DateTimeOffset At { get; }

    /// <summary>What happened, such as <c>calling</c> or <c>completed</c>.</summary>
    public string Type { get; }

    /// <summary>The run concerned, unless it was an operator's doing.</summary>
    public Guid? RunId { get; }

    /// <summary>Its step.</summary>
    public string? Step { get; }

    /// <summary>The step's attempt.</summary>
    public int? Attempt { get; }

    /// <summary>An error or a note.</summary>
    public string? Detail { get; }

    /// <summary>Who resolved the action, where the caller said.</summary>
    public string? Actor { get; }
}
