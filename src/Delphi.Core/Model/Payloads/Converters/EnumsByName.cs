using System.Text.Json;
using System.Text.Json.Serialization;

namespace Delphi.Model.Payloads.Converters;

/// <summary>Writes enums by name, except those that name a converter of their own, which the options would otherwise override.</summary>
internal sealed class EnumsByName : JsonConverterFactory
{
    private readonly JsonStringEnumConverter _byName = new();

    public override bool CanConvert(Type typeToConvert) =>
        typeToConvert.IsEnum && !typeToConvert.IsDefined(typeof(JsonConverterAttribute), inherit: false);

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        _byName.CreateConverter(typeToConvert, options);
}
