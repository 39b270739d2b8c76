using System.Globalization;
using Delphi.FaultRuns;
using Delphi.FaultRuns.Faults;
using Delphi.FunctionsHost.Publishing;
using Xunit.Sdk;
using Xunit.v3;

const string Usage = """
    Breaks a bank that runs on Delphi, and checks that nothing was lost. Exits with 1 if something was.
      --fleet NAME      Only Library, Tenants, Functions, Alarms, Crowded, Shared or Upgrade; by default each in turn
      --runs N          Orders for each fleet; 20000 by default. Under about 500, some of what must be tried may not be
      --faults N        Faults for each fleet; 56 by default
      --workers N       Processes in each fleet; 3 by default
      --minutes N       Goes on to the check after this long, whatever is left; no limit by default
      --seed N          Fixes the orders and the faults; random by default
      --defect NAME     Fencing, Mark, Records, Release1 or Alarms: breaks the engine on purpose, so that the check must fail
    """;

var plan = new Plan(FleetKind.Library, Seed: Random.Shared.Next(), Runs: 20_000, Faults: 56);
var fleets = Enum.GetValues<FleetKind>();
foreach (var option in args.Chunk(2))
{
    switch (option)
    {
        case ["--fleet", var name] when Named<FleetKind>(name) is { } fleet:
            fleets = [fleet];
            break;
        case ["--defect", var name] when Named<Defect>(name) is { } defect:
            plan = plan with { Defect = defect };
            break;
        case ["--runs", var text] when Number(text) is > 0 and var runs:
            plan = plan with { Runs = runs };
            break;
        case ["--faults", var text] when Number(text) is > 0 and var faults:
            plan = plan with { Faults = faults };
            break;
        case ["--workers", var text] when Number(text) is > 1 and var workers:
            plan = plan with { Workers = workers };
            break;
        case ["--minutes", var text] when Number(text) is > 0 and var minutes:
            plan = plan with { TimeLimit = TimeSpan.FromMinutes(minutes) };
            break;
        case ["--seed", var text] when Number(text) is >= 0 and var seed:
            plan = plan with { Seed = seed };
            break;
        default:
            Console.Error.WriteLine($"'{string.Join(' ', option)}' is not an option with a valid value.\n{Usage}");
            return 2;
    }
}

if (plan.Defect == Defect.Mark && fleets.Contains(FleetKind.Library))
{
    Console.Error.WriteLine("The Library fleet has no wake index to break. Add --fleet Tenants or --fleet Functions.");
    return 2;
}

if (plan.Defect == Defect.Alarms && fleets is not [FleetKind.Alarms])
{
    Console.Error.WriteLine("Only one fleet has alarms to break. Add --fleet Alarms.");
    return 2;
}

var isSound = true;
try
{
    foreach (var fleet in fleets)
    {
        var report = await FaultRun.RunAsync(plan with { Fleet = fleet }, Console.Error.WriteLine);
        Console.WriteLine(report);
        isSound &= report.Violations.Count == 0;
    }
}
catch (Exception error) when (error is ReleaseUnavailableException or SkipException)
{
    Console.Error.WriteLine(error.Message.Replace(DynamicSkipToken.Value, "", StringComparison.Ordinal));
    return 2;
}

return isSound ? 0 : 1;

static int Number(string text) => int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : -1;

static T? Named<T>(string name)
    where T : struct, Enum => Enum.TryParse<T>(name, ignoreCase: true, out var value) && Enum.IsDefined(value) ? value : null;
