using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;
using Delphi.Model.Payloads.Restoring;

namespace Delphi.Model.Payloads.Losses;

/// <summary>Gives the items of lazy sequences to the <see cref="WriteWatch"/> as they are written.</summary>
internal sealed class SequenceKeeper : JsonConverterFactory
{
    // Numbers always arrive, and a converter would void [JsonNumberHandling].
    public override bool CanConvert(Type typeToConvert) => typeToConvert.Definition() == typeof(IEnumerable<>)
        && typeToConvert.GenericTypeArguments[0].WithoutNullable() is var item && (item == typeof(char) || item.As(typeof(INumber<>)) is null);

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(typeof(Converter<>).MakeGenericType(typeToConvert.GenericTypeArguments))!;

    private sealed class Converter<T> : JsonConverter<IEnumerable<T>>
    {
        public override IEnumerable<T> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            throw new NotSupportedException("Sequences are kept only for writing.");

        public override void Write(Utf8JsonWriter writer, IEnumerable<T> value, JsonSerializerOptions options)
        {
            if (Collections.IsLazy(value) || value is not IReadOnlyCollection<T> items)
            {
                WriteWatch.Keep(value, items = [.. value]);
            }

            NestedJson.Write(writer, items, typeof(IReadOnlyCollection<T>), options);
        }
    }
}
