using System.Text.Json;
using Delphi.Model.Payloads;
using Microsoft.AspNetCore.Http.Features;

namespace Delphi.AspNetCore.Dashboard.Requests;

/// <summary>The fields that a browser has sent.</summary>
internal sealed class PostedForm(IFormCollection fields, LimitOptions limits)
{
    private const string Encoding = "application/x-www-form-urlencoded";

    /// <summary>The JSON that was last read from it.</summary>
    public JsonElement? Payload { get; private set; }

    public static async Task<PostedForm> ReadAsync(HttpRequest request, LimitOptions limits)
    {
        if (request.ContentType?.StartsWith(Encoding, StringComparison.OrdinalIgnoreCase) != true)
        {
            return new(FormCollection.Empty, limits);
        }

        // Percent-encoding may triple a payload's size, and the payload itself is checked later.
        var longest = (int)Math.Min(int.MaxValue, (limits.MaxPayloadBytes * 3L) + (64 * 1024));
        if (request.ContentLength > longest)
        {
            limits.CheckBytes("The form", request.ContentLength.Value);
        }

        try
        {
            var options = new FormOptions { ValueLengthLimit = longest, ValueCountLimit = 2 * BulkOperations.MaxRuns };
            return new(await request.ReadFormAsync(options, request.HttpContext.RequestAborted), limits);
        }
        catch (InvalidDataException error)
        {
            throw new DelphiValidationException($"The form cannot be read. {error.Message}");
        }
    }

    /// <summary>Null if it is missing or empty. Browsers send every line break as CRLF, which is undone.</summary>
    public string? Text(string name) => fields[name] switch
    {
        [] or [null or ""] => null,
        [var value] => value.Replace("\r\n", "\n", StringComparison.Ordinal),
        _ => throw new DelphiValidationException($"The field {name} is given more than once."),
    };

    public string Required(string name) => Text(name) ?? throw new DelphiValidationException("The form", [(name, "A value is required.")]);

    public bool Has(string name) => fields.ContainsKey(name);

    public Guid[] Ids(string name) => [.. fields[name].Select(text => Guid.TryParse(text, out var id)
        ? id
        : throw new DelphiValidationException("The form", [(name, $"'{StorableText.Clean(text ?? "", 100)}' is not an id.")]))];

    /// <summary>Reads JSON that was made from its fields.</summary>
    public JsonElement Parse(string json) => (Payload = PayloadSerializer.Parse(json)).Value;

    /// <summary>A field that holds JSON, which is kept as it was typed.</summary>
    public JsonElement Json(string name)
    {
        var text = Required(name);
        PayloadSerializer.CheckDepth(text, "The JSON", limits);
        try
        {
            return Parse(text);
        }
        catch (JsonException error)
        {
            var problem = $"This is not JSON at line {error.LineNumber + 1}, byte {error.BytePositionInLine + 1}. Text needs double quotes.";
            throw new DelphiValidationException("The form", [(name, problem)]);
        }
    }
}
