using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Delphi.Model.Payloads.Converters;

/// <summary>
/// Reads <c>2.0</c> and <c>1e2</c> as the integers that JSON Schema says they are. A converter loses the serializer's fast paths and most of
/// <see cref="JsonNumberHandlingAttribute"/>, so this one is only for a second try at JSON that has such a number.
/// </summary>
/// <param name="takesText">Whether a number may also be in quotes.</param>
internal sealed class WholeNumbers(bool takesText) : JsonConverterFactory
{
    public static bool Covers(Type type) =>
        type == typeof(Int128) || type == typeof(UInt128) || (!type.IsEnum && Type.GetTypeCode(type) is >= TypeCode.SByte and <= TypeCode.UInt64);

    public static JsonSerializerOptions AddTo(JsonSerializerOptions options) => new(options)
    {
        Converters = { new WholeNumbers(options.NumberHandling.HasFlag(JsonNumberHandling.AllowReadingFromString)) },
        TypeInfoResolver = options.TypeInfoResolver?.WithAddedModifier(KeepNumberHandling),
    };

    /// <summary>Whether any number has a point or an exponent. Text that is not JSON is searched as far as it is.</summary>
    public static bool MayBeIn(string json)
    {
        var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(json), new JsonReaderOptions { MaxDepth = int.MaxValue });
        try
        {
            while (reader.Read())
            {
                if (reader.TokenType == JsonTokenType.Number && reader.ValueSpan.ContainsAny(".eE"u8))
                {
                    return true;
                }
            }
        }
        catch (JsonException)
        {
        }

        return false;
    }

    /// <summary>Reads a number exactly, and fails if it has a fraction or is out of range.</summary>
    public static bool TryParse<T>(string number, out T value)
        where T : struct, INumberBase<T>
    {
        const NumberStyles Styles = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

        // A BigInteger would otherwise be made of as many digits as an exponent asks for.
        const int LongestExponent = 3;
        var exponent = number.AsSpan().IndexOfAny('e', 'E') is >= 0 and var at ? number.AsSpan(at + 1).TrimStart("+-0") : [];

        // An unsigned type refuses -0.0.
        var digits = number is ['-', '0', .. var rest] && rest.AsSpan().TrimStart(".0") is [] or ['e' or 'E', ..] ? number.AsSpan(1) : number;
        value = default;
        return exponent.Length <= LongestExponent && T.TryParse(digits, Styles, CultureInfo.InvariantCulture, out value);
    }

    public override bool CanConvert(Type typeToConvert) => Covers(typeToConvert);

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(typeof(Converter<>).MakeGenericType(typeToConvert), args: takesText)!;

    private static void KeepNumberHandling(JsonTypeInfo type)
    {
        foreach (var property in type.Properties)
        {
            if (property.CustomConverter is null && (property.NumberHandling ?? type.NumberHandling) is { } handling
                && property.PropertyType.WithoutNullable() is var number && Covers(number)
                && type.Options.Converters.First(converter => converter.CanConvert(number)) is WholeNumbers)
            {
                var own = new WholeNumbers(handling.HasFlag(JsonNumberHandling.AllowReadingFromString));
                property.CustomConverter =
                    new JsonSerializerOptions(JsonSerializerOptions.Default) { Converters = { own } }.GetConverter(property.PropertyType);
            }
        }
    }

    private sealed class Converter<T>(bool takesText) : JsonConverter<T>
        where T : struct, INumberBase<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.TokenType switch
        {
            JsonTokenType.Number when TryParse<T>(Encoding.UTF8.GetString(reader.ValueSpan), out var value) => value,
            JsonTokenType.String when takesText && TryParse<T>(reader.GetString()!, out var value) => value,
            _ => throw new JsonException(),
        };

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            writer.WriteRawValue(value.ToString(null, CultureInfo.InvariantCulture), skipInputValidation: true);
    }
}
