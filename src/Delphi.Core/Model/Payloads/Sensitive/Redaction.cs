using System.Text;
using System.Text.Json;

namespace Delphi.Model.Payloads.Sensitive;

/// <summary>
/// Hides the values of sensitive fields. It goes by name, at any depth, so that no wrapper, derived type or change of code
/// can bring one to light.
/// </summary>
internal sealed class Redaction
{
    public const string Mask = "[redacted]";

    // Shorter values would be found in any text.
    private const int ShortestSought = 3;

    private readonly Func<HashSet<string>> _names;

    public Redaction(IEnumerable<string> names)
    {
        HashSet<string> fixedNames = new(names, StringComparer.OrdinalIgnoreCase);
        _names = () => fixedNames;
    }

    /// <summary>Hides what <paramref name="current"/> says at each use, for a reader that outlasts a deploy.</summary>
    public Redaction(Func<Redaction> current) => _names = () => current()._names();

    public static Redaction None { get; } = new([]);

    public bool HidesNothing => _names().Count == 0;

    /// <summary>Takes the values out of a text.</summary>
    public static string Without(string text, IEnumerable<string> values) =>
        values.OrderByDescending(value => value.Length).Aggregate(text, (shown, value) => shown.Replace(value, Mask, StringComparison.Ordinal));

    /// <summary>Everything else stays byte for byte.</summary>
    public string Json(string json)
    {
        if (HidesNothing)
        {
            return json;
        }

        var (bytes, shown, from) = (Encoding.UTF8.GetBytes(json), new StringBuilder(), 0);
        foreach (var (start, end) in Find(bytes, onValue: null))
        {
            shown.Append(Encoding.UTF8.GetString(bytes, from, start - from)).Append('"').Append(Mask).Append('"');
            from = end;
        }

        return from == 0 ? json : shown.Append(Encoding.UTF8.GetString(bytes.AsSpan(from))).ToString();
    }

    public JsonElement Json(JsonElement json) => HidesNothing ? json : PayloadSerializer.Parse(Json(json.GetRawText()));

    /// <summary>Takes out of a text whatever the payloads hold in their sensitive fields.</summary>
    public string Text(string text, IEnumerable<string?> payloads) => Without(text, ValuesIn(payloads));

    /// <summary>What the payloads hold in their sensitive fields.</summary>
    public HashSet<string> ValuesIn(IEnumerable<string?> payloads)
    {
        HashSet<string> values = [];
        foreach (var payload in HidesNothing ? [] : payloads.OfType<string>())
        {
            Find(Encoding.UTF8.GetBytes(payload), (_, value) => values.Add(value));
        }

        values.RemoveWhere(value => value.Length < ShortestSought);
        return values;
    }

    /// <summary>Refuses JSON that was read redacted and is being sent back, since the mask would be taken for the value.</summary>
    public void RefuseMasks(string json) => Find(Encoding.UTF8.GetBytes(json), (name, value) =>
    {
        if (value == Mask)
        {
            throw new DelphiValidationException($"The sensitive field '{name}' is '{Mask}', as readers are shown it. Send the value itself.");
        }
    });

    // Half of a surrogate pair is JSON, but cannot be read as a string.
    private static string TextOf(ref Utf8JsonReader reader)
    {
        try
        {
            return reader.TokenType == JsonTokenType.Number ? Encoding.UTF8.GetString(reader.ValueSpan) : reader.GetString()!;
        }
        catch (InvalidOperationException)
        {
            return "";
        }
    }

    private List<(int Start, int End)> Find(byte[] json, Action<string, string>? onValue)
    {
        var names = _names();
        List<(int, int)> found = [];
        var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = int.MaxValue });
        while (reader.Read())
        {
            if (reader.TokenType == JsonTokenType.PropertyName && TextOf(ref reader) is var name && names.Contains(name) && reader.Read())
            {
                var (start, depth) = ((int)reader.TokenStartIndex, reader.CurrentDepth);
                do
                {
                    if (onValue is not null && reader.TokenType is JsonTokenType.String or JsonTokenType.Number)
                    {
                        onValue(name, TextOf(ref reader));
                    }
                }
                while ((reader.CurrentDepth > depth || reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray) && reader.Read());

                found.Add((start, (int)reader.BytesConsumed));
            }
        }

        return found;
    }
}

/// <summary>Something read for a caller that holds a payload.</summary>
internal interface IRedactable
{
    void Redact(Redaction redaction);
}
