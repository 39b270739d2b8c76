using System.Text.Json;
using System.Text.Json.Serialization;

namespace Delphi.Model.State;

/// <summary>One history entry as stored. A transition's entries share a row, which holds their time and numbering.</summary>
internal sealed record HistoryRecord(
    string Type, string? Step = null, int? Item = null, int? Attempt = null, string? Detail = null, string? Actor = null)
{
    public static string ToJson(List<HistoryRecord> records) => JsonSerializer.Serialize(records, HistoryJson.Default.ListHistoryRecord);

    public static List<HistoryRecord> Parse(string json) => JsonSerializer.Deserialize(json, HistoryJson.Default.ListHistoryRecord)!;
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(List<HistoryRecord>))]
internal sealed partial class HistoryJson : JsonSerializerContext;
