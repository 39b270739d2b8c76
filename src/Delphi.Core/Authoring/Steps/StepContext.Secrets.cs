using System.Collections.Concurrent;
using Delphi.Model.Payloads.Sensitive;

namespace Delphi;

// The sensitive values that an attempt has had in its hands, which must not appear in its error, its prompt or a model's text.
public abstract partial class StepContext
{
    private ConcurrentDictionary<string, bool>? _heldValues;

    /// <summary>The step's input after its mapping, which may hold what no stored value does.</summary>
    internal object? MappedInput { get; set; }

    /// <summary>For payloads whose types no graph shows.</summary>
    private protected abstract Redaction RedactionAnywhere { get; }

    /// <summary>Notes a checkpoint, a heartbeat or an action's result, and gives it back.</summary>
    [return: System.Diagnostics.CodeAnalysis.NotNullIfNotNull(nameof(json))]
    internal string? NoteHeld(string? json)
    {
        foreach (var value in json is null || RedactionAnywhere.HidesNothing ? [] : RedactionAnywhere.ValuesIn([json]))
        {
            LazyInitializer.EnsureInitialized(ref _heldValues, () => new())[value] = true;
        }

        return json;
    }

    internal string[] SensitiveValues() => [.. GivenValues().Union(ValuesInMappedInput()).Union(_heldValues?.Keys ?? [])];

    /// <summary>Takes out of a text the sensitive values that the step was given.</summary>
    internal string Redact(string text) => Redaction.Without(text, SensitiveValues());

    /// <summary>Those in the stored values that the attempt was given.</summary>
    private protected abstract IEnumerable<string> GivenValues();

    private HashSet<string> ValuesInMappedInput()
    {
        try
        {
            return MappedInput is { } input && Serializer.SensitiveNames.RedactionOf(input.GetType()) is { HidesNothing: false } redaction
                ? redaction.ValuesIn([Serializer.Show(input, input.GetType(), "The input")])
                : [];
        }
        catch (Exception)
        {
            // An input need not be something that can be stored.
            return [];
        }
    }
}
