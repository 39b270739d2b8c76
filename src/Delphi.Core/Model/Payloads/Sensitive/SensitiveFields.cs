using System.Text.Json;
using System.Text.Json.Serialization;

namespace Delphi.Model.Payloads.Sensitive;

/// <summary>What one build of an app marks as sensitive. It is stored, so that a process with other code, or none, hides the same.</summary>
/// <param name="Anywhere">The names to hide in payloads whose types no graph shows: those of streams, events and actions.</param>
/// <param name="Workflows">Those of each workflow that has any.</param>
internal sealed record SensitiveFields(string[] Anywhere, WorkflowFields[] Workflows)
{
    [JsonIgnore]
    public string Json => field ??= JsonSerializer.Serialize(this, SensitiveFieldsJson.Default.SensitiveFields);

    [JsonIgnore]
    public Redaction RedactionAnywhere => field ??= new(Anywhere);

    public static SensitiveFields Parse(string json) => JsonSerializer.Deserialize(json, SensitiveFieldsJson.Default.SensitiveFields)!;

    /// <summary>The names to hide in a step's output, or in the run's input.</summary>
    public IEnumerable<string> In(string workflow, string step) =>
        Workflows.Where(each => each.Workflow == workflow).SelectMany(each => each.UntypedSteps.Contains(step) ? each.InUntyped : each.InTypes);
}

/// <param name="Workflow">Its name.</param>
/// <param name="InTypes">The names that its types mark.</param>
/// <param name="InUntyped">Those, and all that its code and its parents' and children's code could put in an untyped value.</param>
/// <param name="UntypedSteps">The steps whose outputs are untyped. An empty name stands for the run's input.</param>
internal sealed record WorkflowFields(string Workflow, string[] InTypes, string[] InUntyped, string[] UntypedSteps);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(SensitiveFields))]
internal sealed partial class SensitiveFieldsJson : JsonSerializerContext;
