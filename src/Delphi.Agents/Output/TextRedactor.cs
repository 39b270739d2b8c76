using System.Text;
using System.Text.Json;
using Delphi.Model.Payloads.Sensitive;

namespace Delphi.Agents.Output;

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

        var text = _held.ToString();
        var shown = text.Length;
        while (values.Select(value => StartAcross(text, shown, value)).DefaultIfEmpty(shown).Min() is var start && start < shown)
        {
            shown = start;
        }

        _held.Remove(0, shown);
        return Redaction.Without(text[..shown], values);
    }

    /// <summary>Gives what was held back and may be shown.</summary>
    public string Finish()
    {
        var text = _held.ToString();
        try
        {
            var (first, last) = (text.IndexOf('{', StringComparison.Ordinal), text.LastIndexOf('}'));
            return Redaction.Without(ofAnswer.HidesNothing ? text : first >= 0 && last > first ? ofAnswer.Json(text[first..(last + 1)]) : "", values);
        }
        catch (JsonException)
        {
            return "";
        }
    }

    /// <summary>Where the value begins if it lies across the cut, or would with more text. Otherwise the cut itself.</summary>
    private static int StartAcross(string text, int cut, string value)
    {
        var start = Math.Max(0, cut - value.Length + 1);
        while (start < cut && text.AsSpan(start).CommonPrefixLength(value) < Math.Min(value.Length, text.Length - start))
        {
            start++;
        }

        return start;
    }
}
