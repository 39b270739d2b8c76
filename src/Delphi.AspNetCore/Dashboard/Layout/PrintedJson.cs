using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Delphi.Model.Payloads;

namespace Delphi.AspNetCore.Dashboard.Layout;

/// <summary>JSON indented for reading. Only white space changes: every name, string and number is the text that was stored.</summary>
internal sealed class PrintedJson
{
    private int _room;

    public PrintedJson(JsonElement value, int longest)
    {
        _room = longest;
        Print(value, depth: 0);
    }

    /// <summary>The pieces, each with its class in the style sheet, or null for punctuation.</summary>
    public List<(string? Kind, string Text)> Tokens { get; } = [];

    public bool IsCut => _room < 0;

    private void Print(JsonElement value, int depth)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                PrintMembers("{", "}", depth, value.EnumerateObject().Select(p => ((string?)NameOf(p), p.Value)));
                break;
            case JsonValueKind.Array:
                PrintMembers("[", "]", depth, value.EnumerateArray().Select(item => ((string?)null, item)));
                break;
            default:
                Add(value.ValueKind == JsonValueKind.String ? "string" : "literal", value.GetRawText());
                break;
        }

        static string NameOf(JsonProperty property) => Encoding.UTF8.GetString(JsonMarshal.GetRawUtf8PropertyName(property));
    }

    private void PrintMembers(string open, string close, int depth, IEnumerable<(string? Name, JsonElement Value)> members)
    {
        var isEmpty = true;
        foreach (var (name, value) in members.TakeWhile(_ => !IsCut))
        {
            Add(null, $"{(isEmpty ? open : ",")}\n{new string(' ', 2 * (depth + 1))}");
            isEmpty = false;
            if (name is not null)
            {
                Add("name", $"\"{name}\"");
                Add(null, ": ");
            }

            Print(value, depth + 1);
        }

        Add(null, isEmpty ? open + close : $"\n{new string(' ', 2 * depth)}{close}");
    }

    private void Add(string? kind, string text)
    {
        if (!IsCut)
        {
            Tokens.Add((kind, StorableText.Clean(text, _room)));
            _room -= text.Length;
        }
    }
}
