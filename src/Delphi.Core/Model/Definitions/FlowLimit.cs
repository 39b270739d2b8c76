using System.Text.Json.Serialization;
using Delphi.Model.Payloads;

namespace Delphi.Model.Definitions;

/// <summary>A limit that work of different runs must take turns under. All that has the same name and key shares it.</summary>
/// <param name="Kind">What it holds back.</param>
/// <param name="Name">A workflow's, a workflow's with a step's, or a shared limit's. It is null where a step declares its own.</param>
/// <param name="Places">How many may hold it at once.</param>
internal sealed record FlowLimit(LimitKind Kind, string? Name, int Places = 1)
{
    private const int MaxKeyLength = 200;

    public string? Key { get; init; }

    /// <summary>Whether the user's code has yet to give the key.</summary>
    public bool ComputesKey { get; init; }

    /// <summary>That code, and what it takes. Only a live workflow has it.</summary>
    [JsonIgnore]
    public (Type Input, Func<object?, string?> Compute)? KeyCode { get; init; }

    /// <summary>How long a throttle keeps a place, or how long a debounce must be left alone.</summary>
    public TimeSpan? Period { get; init; }

    public TimeSpan? LongestWait { get; init; }

    [JsonIgnore]
    public bool IsSingleton => Kind is LimitKind.SkipNewer or LimitKind.CancelOlder;

    /// <summary>Identifies its line. Stored rows have it, so the recipe must never change.</summary>
    [JsonIgnore]
    public long Id => StorableText.ShortHash(
        FormattableString.Invariant($"{(int)(IsSingleton ? LimitKind.SkipNewer : Kind)}\n{Name}{(Key is null ? "" : "\n")}{Key}"));

    /// <summary>Why work waits for it. The key is left out, since it may be sensitive.</summary>
    [JsonIgnore]
    public string Reason => Kind switch
    {
        LimitKind.Throttle => $"The throttle of '{Name}' lets {Places} begin in {InWords(Period.GetValueOrDefault())}.",
        LimitKind.Debounce => $"'{Name}' is debounced, and waits until no newer start has come for {InWords(Period.GetValueOrDefault())}.",
        LimitKind.SkipNewer or LimitKind.CancelOlder => $"'{Name}' has one run at a time.",
        _ => $"The limit of '{Name}' lets {Places} run at once.",
    } + (Key is null ? "" : " That holds for each key.");

    /// <summary>Whether one takes the other's place among a step's limits. A limit with a key and one without both hold.</summary>
    public bool IsLike(FlowLimit other) => (Name, ComputesKey || Key is not null) == (other.Name, other.ComputesKey || other.Key is not null);

    public FlowLimit WithKey(string? key) => this with
    {
        Key = key is null || (key.Length <= MaxKeyLength && StorableText.IsStorable(key))
            ? key
            : FormattableString.Invariant($"{StorableText.Clean(key, MaxKeyLength)} {StorableText.ShortHash(key):x16}"),
        ComputesKey = false,
        KeyCode = null,
    };

    public FlowLimit KeyedBy<TInput>(Func<TInput, string?>? key) =>
        key is null ? this : this with { ComputesKey = true, KeyCode = (typeof(TInput), input => key((TInput)input!)) };

    /// <summary>Runs the code for its key, if it has any.</summary>
    public FlowLimit For(object? input) => KeyCode is { } code ? WithKey(code.Compute(input) ?? "") : this;

    // In the largest unit that gives a whole number.
    private static string InWords(TimeSpan time)
    {
        var (count, unit) = time.Ticks % TimeSpan.TicksPerDay == 0 ? (time.TotalDays, "day")
            : time.Ticks % TimeSpan.TicksPerHour == 0 ? (time.TotalHours, "hour")
            : time.Ticks % TimeSpan.TicksPerMinute == 0 ? (time.TotalMinutes, "minute")
            : (time.TotalSeconds, "second");
        return FormattableString.Invariant($"{count} {unit}{(count == 1 ? "" : "s")}");
    }
}
