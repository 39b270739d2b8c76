using System.Buffers;
using System.Net;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using Delphi.AspNetCore.Requests;
using Microsoft.Net.Http.Headers;

namespace Delphi.AspNetCore.Events.Senders;

/// <summary>Rewrites a CloudEvent whose attributes are headers, and whose body is its data, in the JSON format.</summary>
internal static class BinaryCloudEvent
{
    private const string Prefix = "ce-";

    public static bool IsIn(HttpRequest request) => request.Headers.ContainsKey(Prefix + "specversion");

    public static JsonElement ToJson(Delivery delivery)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            foreach (var header in delivery.Request.Headers.Keys.Where(name => name.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase)))
            {
                // The body and its content type give these, and a field must not come twice.
                if (header[Prefix.Length..].ToLowerInvariant() is not ("data" or "data_base64" or "datacontenttype") and var attribute)
                {
                    json.WriteString(attribute, Decode(header, delivery.RequiredHeader(header)));
                }
            }

            WriteData(json, delivery);
            json.WriteEndObject();
        }

        return JsonBody.Parse(buffer.WrittenSpan, delivery.Limits)!.Value;
    }

    private static void WriteData(Utf8JsonWriter json, Delivery delivery)
    {
        var (request, body) = (delivery.Request, delivery.Body);
        if (request.ContentType is { } contentType)
        {
            json.WriteString("datacontenttype", contentType);
        }

        if (body.Count == 0)
        {
            return;
        }

        var type = MediaTypeHeaderValue.TryParse(request.ContentType, out var parsed) ? parsed : null;
        if (Is(type?.SubType.Value, "json") || Is(type?.Suffix.Value, "json"))
        {
            json.WritePropertyName("data");
            json.WriteRawValue(delivery.Json().GetRawText(), skipInputValidation: true);
        }
        else if (IsUtf8Text(type) && Utf8.IsValid(body))
        {
            json.WriteString("data", body.AsSpan());
        }
        else
        {
            json.WriteBase64String("data_base64", body);
        }
    }

    private static bool IsUtf8Text(MediaTypeHeaderValue? type) =>
        (Is(type?.Type.Value, "text") || Is(type?.SubType.Value, "xml") || Is(type?.Suffix.Value, "xml"))
        && HeaderUtilities.RemoveQuotes(type!.Charset).Value is var charset && (charset is null || Is(charset, "utf-8") || Is(charset, "us-ascii"));

    private static bool Is(string? text, string expected) => expected.Equals(text, StringComparison.OrdinalIgnoreCase);

    // A plus sign, as in a time's offset, is no space here.
    private static byte[] Decode(string header, string value)
    {
        var unquoted = HeaderUtilities.IsQuoted(value) ? HeaderUtilities.UnescapeAsQuotedString(value).ToString() : value;
        var encoded = Encoding.UTF8.GetBytes(unquoted.Replace("+", "%2B", StringComparison.Ordinal));
        var decoded = WebUtility.UrlDecodeToBytes(encoded, 0, encoded.Length);
        return Utf8.IsValid(decoded) ? decoded : throw new DelphiValidationException($"The header {header} is not percent-encoded UTF-8.");
    }
}
