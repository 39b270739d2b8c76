namespace Delphi.DocExamples;

#region cart
public sealed class Cart
{
    private readonly List<string> _items = [];

    public IReadOnlyList<string> Items => _items;

    public decimal Total { get; private set; }

    public void Add(string item, decimal price)
    {
        _items.Add(item);
        Total += price;
    }
}
#endregion

public static class Values
{
    public static void Strict(DelphiBuilder delphi)
    {
        #region strict-values
        delphi.Configure(options => options.StrictValues = true);
        #endregion
    }
}
