using System.ComponentModel.DataAnnotations;
using System.Globalization;
using Delphi.Model.Payloads;

namespace Delphi;

/// <summary>The sizes beyond which Delphi refuses a request.</summary>
public sealed class LimitOptions
{
    /// <summary>The largest input, output, signal, answer or stream item, in bytes of UTF-8 JSON. 4 MiB by default.</summary>
    [Range(1, 256 * 1024 * 1024)]
    public int MaxPayloadBytes { get; set; } = 4 * 1024 * 1024;

    /// <summary>How deeply a payload may nest. 64 by default.</summary>
    [Range(1, 500)]
    public int MaxPayloadDepth { get; set; } = 64;

    /// <summary>The longest name, key or tag, in characters. 1,024 by default.</summary>
    [Range(1, 65_536)]
    public int MaxNameLength { get; set; } = 1024;

    /// <summary>The most steps in one workflow. 1,000 by default.</summary>
    [Range(1, 30_000)]
    public int MaxSteps { get; set; } = 1000;

    /// <summary>The most items in one fan-out. 100,000 by default.</summary>
    [Range(1, int.MaxValue)]
    public int MaxFanOutItems { get; set; } = 100_000;

    /// <summary>The most passes that a loop may ask for. 100 by default.</summary>
    [Range(1, int.MaxValue)]
    public int MaxLoopPasses { get; set; } = 100;

    /// <summary>The most runs that one call may start. 10,000 by default.</summary>
    [Range(1, int.MaxValue)]
    public int MaxStartsAtOnce { get; set; } = 10_000;

    /// <summary>The most signals that one run keeps undelivered. 10,000 by default.</summary>
    [Range(1, int.MaxValue)]
    public int MaxPendingSignals { get; set; } = 10_000;

    /// <summary>The most entries in an async method's journal, where each call that has ended has one. 50,000 by default.</summary>
    [Range(10, 1_000_000)]
    public int MaxJournalEntries { get; set; } = 50_000;

    /// <summary>The most that the values in that journal may come to, in characters of JSON. 128 Mi by default.</summary>
    [Range(1024, int.MaxValue)]
    public int MaxJournalSize { get; set; } = 128 * 1024 * 1024;

    internal static string Describe(string subject, long seen, string unit, string setting, long limit) =>
        string.Create(CultureInfo.InvariantCulture, $"{subject} has {seen:N0} {unit}; the limit Delphi:Limits:{setting} is {limit:N0}.");

    internal static void Check(string subject, long seen, string unit, string setting, long limit)
    {
        if (seen > limit)
        {
            throw new DelphiLimitException(Describe(subject, seen, unit, setting, limit), isAboutSize: setting == nameof(MaxPayloadBytes));
        }
    }

    internal void CheckBytes(string subject, long bytes) => Check(subject, bytes, "bytes", nameof(MaxPayloadBytes), MaxPayloadBytes);

    /// <summary>Checks a key, tag or other short text that is stored as it is.</summary>
    internal void CheckKey(string subject, string key)
    {
        if (string.IsNullOrWhiteSpace(key))
        {
            throw new DelphiValidationException($"{subject} is empty.");
        }

        Check(subject, key.Length, "characters", nameof(MaxNameLength), MaxNameLength);
        if (key.Any(char.IsControl) || !StorableText.IsStorable(key))
        {
            throw new DelphiValidationException($"{subject} holds a control character or half of a surrogate pair.");
        }
    }

    /// <summary>Checks a name that can appear in a URL's path.</summary>
    internal void CheckName(string subject, string name)
    {
        CheckKey(subject, name);
        if (name.Contains('/', StringComparison.Ordinal) || name is "." or "..")
        {
            throw new DelphiValidationException($"{subject} '{name}' goes in a URL's path, so it may not hold '/' or be '.' or '..'.");
        }
    }
}
