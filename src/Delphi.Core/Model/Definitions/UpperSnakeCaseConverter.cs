using System.Text.Json;
using System.Text.Json.Serialization;

namespace Delphi.Model.Definitions;

internal sealed class UpperSnakeCaseConverter<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.SnakeCaseUpper, allowIntegerValues: false)
    where T : struct, Enum;
