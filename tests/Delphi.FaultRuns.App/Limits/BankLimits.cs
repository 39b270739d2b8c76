namespace Delphi.FaultRuns.App.Limits;

internal static class BankLimits
{
    public const int Throttle = 4;
    public const int PerKey = 2;
    public const int Clearing = 3;

    public static readonly TimeSpan Period = TimeSpan.FromMilliseconds(200);

    public static string KeyOf(Order order) => order.From % 2 == 0 ? "even" : "odd";
}
