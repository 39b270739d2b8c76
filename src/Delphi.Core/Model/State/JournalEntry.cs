using System.Text.Json;
using System.Text.Json.Serialization;
using Delphi.Model.Definitions;

namespace Delphi.Model.State;

/// <summary>Stored by number.</summary>
internal enum EntryKind
{
    // How a call ended.
    Completed = 0,
    Failed = 1,
    TimedOut = 2,

    /// <summary>It lost a race, or its run stopped.</summary>
    Dropped = 3,

    // How a rollback ended.
    Undone = 10,
    UndoFailed = 11,

    // What the method has noted.
    Patched = 20,
    LoopSaved = 21,

    /// <summary>Says, as the method fails, what a retry must do again.</summary>
    MethodFailed = 22,

    /// <summary>A scope, a random value, a call whose result a retry had kept, or one that was left before it was stored.</summary>
    Made = 23,

    // What was done to the run.
    Cancelled = 30,
    Retried = 31,
    Forked = 32,
}

/// <summary>One thing that has happened to an async method. It is stored as a payload: a line of JSON, and then its value.</summary>
internal sealed record JournalEntry
{
    /// <summary>The number of the signal that a wait took. It is stored first, where SQL can find it.</summary>
    public int Signal { get; init; }

    public EntryKind Kind { get; init; }

    /// <summary>The call, loop or patch that it is about.</summary>
    public string? Key { get; init; }

    public NodeKind Call { get; init; }

    public DateTime At { get; init; }

    public DateTime? StartedAt { get; init; }

    /// <inheritdoc cref="State.Call.MadeAt"/>
    public int MadeAt { get; init; }

    /// <inheritdoc cref="State.Call.Ordinal"/>
    public int Ordinal { get; init; }

    /// <inheritdoc cref="State.Call.Follows"/>
    public string? Follows { get; init; }

    /// <inheritdoc cref="State.Call.Input"/>
    public int Input { get; init; }

    public int Attempts { get; init; }

    public bool HasRollback { get; init; }

    public bool Transactional { get; init; }

    /// <inheritdoc cref="State.Call.IsInserted"/>
    public bool IsInserted { get; init; }

    public string? SignalName { get; init; }

    /// <summary>A call's child, or a fork's source.</summary>
    public Guid? Run { get; init; }

    /// <summary>The type of a failure's exception, and then its base types.</summary>
    public string[]? ErrorTypes { get; init; }

    /// <summary>How many passes a loop has made.</summary>
    public long Passes { get; init; }

    public bool IsLastPass { get; init; }

    /// <summary>The entries that no longer stand: the step that was rolled back, or the failures that a retry takes back.</summary>
    public int[]? Voids { get; init; }

    /// <summary>Whether a retry gave the run another input.</summary>
    public bool HasNewInput { get; init; }

    /// <summary>The state and attributes that a step set. A retry or a fork sets them again, in their place among the method's own.</summary>
    public StepStore[]? Stores { get; init; }

    [JsonIgnore]
    public int Number { get; init; }

    /// <summary>An output, an error, a signal's data or a loop's state.</summary>
    [JsonIgnore]
    public string? Value { get; init; }

    [JsonIgnore]
    public bool IsResult => Kind < EntryKind.Dropped;

    [JsonIgnore]
    public bool Rewinds => Kind is EntryKind.Retried or EntryKind.Forked;

    public static JournalEntry Of(Work work, EntryKind kind, DateTime at, string? value = null, int number = 0) => new()
    {
        Number = number,
        Kind = kind,
        Key = work.Call!.Key,
        Call = work.Call.Spec.Kind,
        At = at,
        StartedAt = work.Call.At,
        MadeAt = work.Call.MadeAt,
        Ordinal = work.Call.Ordinal,
        Follows = work.Call.Follows,
        Input = work.Call.Input,
        Attempts = work.Attempt,
        HasRollback = kind == EntryKind.Completed && work.Call.Spec.HasRollback,
        Transactional = work.Call.Spec.Transactional,
        IsInserted = work.Call.IsInserted,
        Run = work.Child,
        Voids = work.Kind == WorkKind.Rollback ? [work.Call.Undoes] : null,
        Value = value,
    };

    /// <summary>Puts a call on record that will get no other entry.</summary>
    public static JournalEntry OfMade(Call call, DateTime at) => new()
    {
        Kind = EntryKind.Made,
        Key = call.Key,
        At = at,
        MadeAt = call.MadeAt,
        Ordinal = call.Ordinal,
        Follows = call.Follows,
        Input = call.Input,
    };

    /// <param name="number">Its number.</param>
    /// <param name="stored">Its payload.</param>
    /// <param name="signal">The data of the signal that it names, which is a payload of its own.</param>
    public static JournalEntry Parse(int number, string stored, string? signal = null)
    {
        var end = stored.IndexOf('\n', StringComparison.Ordinal);
        var entry = JsonSerializer.Deserialize(end < 0 ? stored : stored.AsSpan(0, end), JournalJson.Default.JournalEntry)!;
        return entry with { Number = number, Value = end < 0 ? signal : stored[(end + 1)..] };
    }

    public JournalEntry Storing(IReadOnlyDictionary<PayloadKey, string>? stores) =>
        stores is null ? this : this with { Stores = [.. stores.Select(each => new StepStore(each.Key.Kind, each.Key.Item, each.Value))] };

    public string ToPayload() =>
        JsonSerializer.Serialize(this, JournalJson.Default.JournalEntry) is var line && Value is null ? line : $"{line}\n{Value}";
}

internal sealed record StepStore(PayloadKind Kind, long Item, string Value);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow)]
[JsonSerializable(typeof(JournalEntry))]
internal sealed partial class JournalJson : JsonSerializerContext;
