using System.Text;
using System.Text.Json;

namespace Delphi;

/// <summary>Takes sensitive values out of a text that comes in pieces, holding back what may turn out to be one.</summary>
/// <param name="values">The values that the step has had in its hands.</param>
/// <param name="ofAnswer">The sensitive fields of the answer that the text will be.</param>
internal sealed class TextRedactor(string[] values, Redaction ofAnswer)
{
    private readonly StringBuilder _held = new();

    /// <summary>Gives what may be shown now.</summary>
    public string Add(string piece)
    {
        _held.Append(piece);

        // An answer's fields can be found only once it is whole.
        if (!ofAnswer.HidesNothing)
        {
            return "";
        }

        var text = Redaction.Without(_held.ToString(), values);
        var shown = text.Length - values.Select(value => BegunAtEnd(text, value)).DefaultIfEmpty().Max();
        _held.Clear().Append(text.AsSpan(shown));
        return text[..shown];
    }

    /// <summary>Gives what was held back and may be shown.</summary>
    public string Finish()
    {
        var text = _held.ToString();
        try
        {
            var (first, last) = (text.IndexOf('{', StringComparison.Ordinal), text.LastIndexOf('}'));
            return ofAnswer.HidesNothing ? text : first >= 0 && last > first ? Redaction.Without(ofAnswer.Json(text[first..(last + 1)]), values) : "";
        }
        catch (JsonException)
        {
            return "";
        }
    }

    private static int BegunAtEnd(string text, string value)
    {
        var length = Math.Min(text.Length, value.Length - 1);
        while (length > 0 && !text.AsSpan().EndsWith(value.AsSpan(0, length), StringComparison.Ordinal))
        {
            length--;
        }

        return length;
    }
}
