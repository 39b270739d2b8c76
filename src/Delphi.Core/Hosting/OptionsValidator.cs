using System.Collections;
using System.ComponentModel.DataAnnotations;
using Microsoft.Extensions.Options;

namespace Delphi.Hosting;

/// <summary>Checks the settings when the host starts, naming each wrong one as it is spelled in configuration.</summary>
internal sealed class OptionsValidator : IValidateOptions<DelphiOptions>, IValidateOptions<RemoteWorkerOptions>
{
    public ValidateOptionsResult Validate(string? name, RemoteWorkerOptions options)
    {
        List<string> problems = [.. Check(options, RemoteWorkerOptions.Section)];
        if (options.Url is { IsAbsoluteUri: false } or { Scheme: not ("http" or "https") })
        {
            problems.Add("DelphiWorker:Url must be an absolute http or https address.");
        }

        return problems.Count == 0 ? ValidateOptionsResult.Success : ValidateOptionsResult.Fail(problems);
    }

    public ValidateOptionsResult Validate(string? name, DelphiOptions options)
    {
        List<string> problems = [.. Check(options, DelphiOptions.Section)];
        if (options.Worker.PollInterval > options.Worker.MaxPollInterval)
        {
            problems.Add("Delphi:Worker:PollInterval is longer than Delphi:Worker:MaxPollInterval.");
        }

        return problems.Count == 0 ? ValidateOptionsResult.Success : ValidateOptionsResult.Fail(problems);
    }

    private static IEnumerable<string> Check(object section, string path)
    {
        List<ValidationResult> results = [];
        Validator.TryValidateObject(section, new(section), results, validateAllProperties: true);
        var subsections = section is IDictionary named
            ? named.Keys.Cast<object>().Select(key => (Name: $"{key}", Value: named[key]))
            : section.GetType().GetProperties().Select(property => (property.Name, Value: property.GetValue(section)));
        return results.Select(result => $"{string.Join(':', result.MemberNames.Prepend(path))}: {result.ErrorMessage}")
            .Concat(subsections.Where(each => IsSection(each.Value)).SelectMany(each => Check(each.Value!, $"{path}:{each.Name}")));
    }

    private static bool IsSection(object? value) =>
        value is IDictionary || value?.GetType().Name.EndsWith("Options", StringComparison.Ordinal) == true;
}
