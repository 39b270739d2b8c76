using System.Globalization;
using System.Net;
using System.Numerics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Delphi.Model.Payloads.Converters;

/// <summary>Stores as their usual text the platform's types whose properties do not hold their value.</summary>
internal static class TextConverters
{
    public static JsonConverter[] All { get; } =
    [
        new BigIntegerConverter(),
        new TextConverter<IPAddress>(address => address.ToString(), IPAddress.Parse),
        new TextConverter<IPEndPoint>(endPoint => endPoint.ToString(), IPEndPoint.Parse),
        new TextConverter<IPNetwork>(network => network.ToString(), IPNetwork.Parse),
        new TextConverter<CultureInfo>(culture => culture.Name, CultureInfo.GetCultureInfo),
        new TextConverter<StringBuilder>(builder => builder.ToString(), text => new(text)),
    ];

    private class TextConverter<T>(Func<T, string> format, Func<string, T> parse) : JsonConverter<T>
        where T : notnull
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.String ? Parse(reader.GetString()!) : throw new JsonException();

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) => writer.WriteStringValue(format(value));

        public override T ReadAsPropertyName(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Parse(reader.GetString()!);

        public override void WriteAsPropertyName(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            writer.WritePropertyName(format(value));

        protected T Parse(string text)
        {
            try
            {
                return parse(text);
            }
            catch (Exception error) when (error is FormatException or ArgumentException)
            {
                // Without a message of its own, it gets the one that names the type and path.
                throw new JsonException();
            }
        }
    }

    private sealed class BigIntegerConverter() : TextConverter<BigInteger>(
        number => number.ToString(CultureInfo.InvariantCulture), text => BigInteger.Parse(text, CultureInfo.InvariantCulture))
    {
        public override BigInteger Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.TokenType switch
        {
            JsonTokenType.Number =>
                WholeNumbers.TryParse<BigInteger>(JsonElement.ParseValue(ref reader).GetRawText(), out var value) ? value : throw new JsonException(),
            JsonTokenType.StartObject => FromProperties(JsonElement.ParseValue(ref reader)),
            _ => base.Read(ref reader, typeToConvert, options),
        };

        // Release 1 stored IsZero, IsOne and the like, and no digits.
        private static BigInteger FromProperties(JsonElement stored)
        {
            return Says("Zero") ? BigInteger.Zero
                : Says("One") ? BigInteger.One
                : throw new JsonException("The number has no digits. Give it as a string or a number.");

            bool Says(string word) => stored.EnumerateObject()
                .Any(each => each.Name.EndsWith(word, StringComparison.OrdinalIgnoreCase) && each.Value.ValueKind == JsonValueKind.True);
        }
    }
}
