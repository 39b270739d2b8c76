using System.Text.Json;
using System.Text.Json.Nodes;
using Delphi.Authoring.Workflows;
using Delphi.Model.Payloads;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.Agents.Output;

/// <summary>
/// Keeps a step's output from readers outside the process if it may quote a sensitive value. They are shown outputs with only the fields of
/// certain names hidden, which is no help with a model's text. So the whole output is stored as one text, under one of those names.
/// </summary>
/// <param name="step">A step that has only just begun.</param>
internal sealed class WithheldOutput(StepContext step)
{
    private const string Mark = "$withheld";

    private readonly string[] _knownToMethod = step.SensitiveValues();

    /// <summary>Undoes <see cref="Seal"/>.</summary>
    public static JsonElement Open(JsonElement stored) =>
        IsMarked(stored) ? PayloadSerializer.Parse(stored.GetProperty(Mark).EnumerateObject().First().Value[0].GetString()!) : stored;

    /// <summary>Gives what the step is to return.</summary>
    /// <param name="output">Its output.</param>
    /// <param name="answer">A text in the output that is meant to be JSON with sensitive fields.</param>
    public JsonElement Seal(JsonElement output, string? answer = null)
    {
        var json = step.NoteHeld(output.GetRawText());
        try
        {
            step.NoteHeld(answer);
        }
        catch (JsonException)
        {
            // It is withheld all the same.
        }

        var held = step.SensitiveValues();
        if (held is [] && answer is null && !IsMarked(output))
        {
            return output;
        }

        // Beside it go the values that are new, so that the method's later streams, prompts and errors lose them too.
        var name = step.Services.GetRequiredService<WorkflowCatalog>().SensitiveFields.Anywhere.FirstOrDefault("");
        JsonArray texts = [.. held.Except(_knownToMethod).Prepend(json).Select(text => (JsonNode)text)];
        return PayloadSerializer.Parse(new JsonObject { [Mark] = new JsonObject { [name] = texts } }.ToJsonString());
    }

    private static bool IsMarked(JsonElement json) => json.ValueKind == JsonValueKind.Object && json.TryGetProperty(Mark, out _);
}
