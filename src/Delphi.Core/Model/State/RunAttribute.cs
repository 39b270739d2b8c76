using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;

namespace Delphi.Model.State;

/// <summary>A name and a value that a run can be found by. A null value removes it.</summary>
internal sealed record RunAttribute(string Name, string? Value)
{
    // With the rest of its key, a longer one might not fit in an index entry.
    private const int LongestName = 200;

    /// <summary>An attempt's attributes travel with the other values that it stores.</summary>
    public PayloadKey Key => new(Work.NoNode, PayloadKind.Attribute, StorableText.ShortHash(Name));

    /// <summary>A blank value counts as none.</summary>
    public static RunAttribute Checked(string name, string? value, LimitOptions limits)
    {
        limits.CheckKey("An attribute's name", name);
        if (name.Length > LongestName || name.Contains('=', StringComparison.Ordinal))
        {
            throw new DelphiValidationException($"The attribute's name '{name}' may not hold '=', nor be over {LongestName} characters long.");
        }

        if (string.IsNullOrWhiteSpace(value))
        {
            return new(name, null);
        }

        limits.CheckKey($"The attribute '{name}'", value);
        return new(name, value);
    }

    /// <summary>What the index holds. It is stored, so the recipe must never change.</summary>
    public static long HashOf(string value) => StorableText.ShortHash(value.ToLowerInvariant());

    public static RunAttribute Parse(string payload) =>
        payload.Split('=', 2) is [var name, var value] ? new(name, value) : new(payload, null);

    /// <summary>Every reader sees attributes, so one that is a sensitive field's value is masked.</summary>
    public RunAttribute Hiding(IEnumerable<string> sensitive) => sensitive.Contains(Value) ? this with { Value = Redaction.Mask } : this;

    public string ToPayload() => Value is null ? Name : $"{Name}={Value}";
}
