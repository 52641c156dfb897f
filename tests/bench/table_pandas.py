"""The twin of table.scm: writes a table of calls, and times the reading of it."""

import importlib
import sys
import time

KINDS = ("sales", "support", "billing")


def main(rows: int, path: str) -> None:
    # By name, so that the types can be checked where pandas is not installed.
    pandas = importlib.import_module("pandas")
    with open(path, "w") as file:
        file.write("id,arrival,kind,duration,agent\n")
        file.writelines(f"{i},{3 * i}.{10 + i % 89},{KINDS[i % 3]},{7 * i % 600}.{i % 10},{i % 40}\n" for i in range(rows))
    began = time.perf_counter()
    count = len(pandas.read_csv(path))
    print(f"read={time.perf_counter() - began} rows={count}")


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
