using System.Collections.Concurrent;
using System.Text.Json;
using Delphi.Model.Payloads.Restoring;
using Microsoft.Extensions.Logging;

namespace Delphi.Model.Payloads.Losses;

/// <summary>Says what would not arrive as it was written: once in the log, or as a refusal each time if values are strict.</summary>
/// <param name="layouts">How types are stored.</param>
/// <param name="reading">The options that read what the app wrote.</param>
/// <param name="strictSetting">The name of the setting that makes values strict, if it is on.</param>
/// <param name="logger">Where warnings go.</param>
internal sealed partial class LossCheck(TypeLayouts layouts, JsonSerializerOptions reading, string? strictSetting, ILogger logger)
{
    private readonly ConcurrentDictionary<Type, TypeReport> _reports = new();
    private readonly ConcurrentDictionary<string, bool> _said = new();

    public TypeReport ReportOf(Type type) => _reports.GetOrAdd(type, static (key, all) => new(key, all), layouts);

    /// <summary>Says what a workflow's types show, as the host starts.</summary>
    public void CheckTypes(string workflow, IEnumerable<(Type Type, string Subject)> stored)
    {
        List<(string Subject, string Loss)> found =
            [.. stored.SelectMany(each => LossesOf(each.Type).Select(loss => (each.Subject, loss))).DistinctBy(each => each.loss)];
        if (strictSetting is not null && found is not [])
        {
            throw new WorkflowDefinitionException(
                $"The workflow '{workflow}' has values that would not arrive whole, and {strictSetting} is on. " +
                string.Join(' ', found.Select(each => $"{each.Subject}: {each.Loss}")));
        }

        foreach (var (subject, loss) in found)
        {
            _said[loss] = true;
            TypeLoses(logger, subject, workflow, loss);
        }
    }

    /// <summary>Says what only a value shows, as it is written.</summary>
    public void CheckValue(object value, Type type, string json, WriteWatch watch, string subject)
    {
        var report = ReportOf(type);
        if (!report.NeedsReadingBack && !watch.IsSuspicious && !HasReplacedText(json))
        {
            return;
        }

        IReadOnlyList<string> losses;
        try
        {
            losses = new ValueComparer(layouts, watch.Sequences).Compare(value, JsonSerializer.Deserialize(json, type, reading), type);
        }
        catch (Exception error)
        {
            // Reading runs the user's constructors, setters and converters, which may throw anything.
            losses = report.Losses is [] ? [Loss.ReadingThrows(type, error)] : report.Losses;
        }

        Say(subject, losses);
    }

    /// <summary>Says that a stored value could be read only as far as its public members.</summary>
    public void NoteUnrestored(Type type, Exception error, string subject) => Say(subject, [Loss.ReadingThrows(type, error)]);

    // The writer puts U+FFFD for half of a surrogate pair.
    private static bool HasReplacedText(string json) => json.Contains('\uFFFD') || json.Contains(@"\uFFFD", StringComparison.Ordinal);

    [LoggerMessage(LogLevel.Warning, "{Subject} in the workflow '{Workflow}' may not arrive whole. {Loss}")]
    private static partial void TypeLoses(ILogger logger, string subject, string workflow, string loss);

    [LoggerMessage(LogLevel.Warning, "{Subject} does not arrive whole. {Loss} This is logged once.")]
    private static partial void ValueLoses(ILogger logger, string subject, string loss);

    private IReadOnlyList<string> LossesOf(Type type)
    {
        try
        {
            return ReportOf(type).Losses;
        }
        catch (Exception error) when (error is InvalidOperationException or NotSupportedException)
        {
            return [Loss.Unreadable(place: null, type, error.Message)];
        }
    }

    private void Say(string subject, IReadOnlyList<string> losses)
    {
        if (strictSetting is not null && losses is not [])
        {
            throw new DelphiValidationException($"{subject} would not arrive whole, and {strictSetting} is on. {string.Join(' ', losses)}")
            {
                IsAboutCode = true,
            };
        }

        foreach (var loss in losses.Where(loss => _said.TryAdd(loss, true)))
        {
            ValueLoses(logger, subject, loss);
        }
    }
}
