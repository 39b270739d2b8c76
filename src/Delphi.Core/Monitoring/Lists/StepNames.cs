namespace Delphi.Monitoring.Lists;

/// <summary>Gives the calls that one line of a method makes a common name: <c>ship[42]:label~2</c> becomes <c>ship[]:label</c>.</summary>
internal static class StepNames
{
    /// <summary>SQL for whether the run <c>r</c> is of an async method. Text in JSON cannot hold this, since its quotes are escaped.</summary>
    public const string IsMethod = """strpos(r.state, '"method":{') > 0""";

    /// <param name="key">SQL for a step's name or a call's key.</param>
    /// <param name="isMethod">SQL for whether it is a call's key.</param>
    public static string Of(string key, string isMethod) =>
        $@"CASE WHEN {isMethod} THEN regexp_replace({key}, '(\[)[^]]*|~[0-9]+(?=:|\[|$)', '\1', 'g') ELSE {key} END";
}
