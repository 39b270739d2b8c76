using System.Text;
using System.Text.Json;
using Delphi.Model.Payloads;

namespace Delphi.AspNetCore.Requests;

/// <summary>Reads a request's body as JSON, whatever its content type claims, and stops reading as soon as it is too large.</summary>
internal static class JsonBody
{
    private const int EnvelopeBytes = 16 * 1024;
    private const int EnvelopeDepth = 3;

    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);

    /// <summary>Null for an empty body.</summary>
    /// <remarks>An envelope may be a little larger and deeper than the payload inside it, which is checked by itself later.</remarks>
    public static async Task<JsonElement?> ReadAsync(HttpRequest request, LimitOptions limits, bool isEnvelope = false) =>
        Parse(await ReadBytesAsync(request, limits, isEnvelope ? EnvelopeBytes : 0), limits, isEnvelope ? EnvelopeDepth : 0);

    public static JsonElement? Parse(ReadOnlySpan<byte> body, LimitOptions limits, int spareDepth = 0)
    {
        var text = Decode(body);
        if (string.IsNullOrWhiteSpace(text))
        {
            return null;
        }

        try
        {
            return JsonElement.Parse(text, new() { MaxDepth = limits.MaxPayloadDepth + spareDepth });
        }
        catch (JsonException error)
        {
            PayloadSerializer.CheckDepth(text, "The body", limits);
            throw new DelphiValidationException(
                $"The body is not JSON at line {error.LineNumber + 1}, byte {error.BytePositionInLine + 1}. " +
                ReadProblem.WithoutAdvice(error.Message));
        }
    }

    public static async Task<ArraySegment<byte>> ReadBytesAsync(HttpRequest request, LimitOptions limits, int spareBytes = 0)
    {
        Check("The body", request.ContentLength ?? 0);
        if (request.HttpContext.Features.Get<Microsoft.AspNetCore.Http.Features.IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } server
            && server.MaxRequestBodySize <= limits.MaxPayloadBytes + spareBytes)
        {
            server.MaxRequestBodySize = limits.MaxPayloadBytes * 2L;
        }

        using var body = new MemoryStream((int)(request.ContentLength ?? 0));
        while (true)
        {
            var read = await request.BodyReader.ReadAsync(request.HttpContext.RequestAborted);
            foreach (var segment in read.Buffer)
            {
                body.Write(segment.Span);
            }

            request.BodyReader.AdvanceTo(read.Buffer.End);
            Check("The body so far", body.Length);
            if (read.IsCompleted)
            {
                return new(body.GetBuffer(), 0, (int)body.Length);
            }
        }

        void Check(string subject, long bytes) => limits.CheckBytes(subject, bytes > limits.MaxPayloadBytes + spareBytes ? bytes : 0);
    }

    // JSON begins with an ASCII character, so the zero bytes beside it give UTF-16 away even without a byte-order mark.
    private static string Decode(ReadOnlySpan<byte> bytes)
    {
        var (encoding, mark) = bytes switch
        {
            [0xEF, 0xBB, 0xBF, ..] => ((Encoding)Utf8, 3),
            [0xFF, 0xFE, ..] => (Utf16(bigEndian: false), 2),
            [0xFE, 0xFF, ..] => (Utf16(bigEndian: true), 2),
            [not 0, 0, ..] => (Utf16(bigEndian: false), 0),
            [0, not 0, ..] => (Utf16(bigEndian: true), 0),
            _ => (Utf8, 0),
        };
        try
        {
            return encoding.GetString(bytes[mark..]);
        }
        catch (DecoderFallbackException error)
        {
            throw new DelphiValidationException($"The body is not valid {encoding.WebName} at byte {mark + error.Index + 1}. Send it as UTF-8.");
        }

        static Encoding Utf16(bool bigEndian) => new UnicodeEncoding(bigEndian, byteOrderMark: false, throwOnInvalidBytes: true);
    }
}
